#include "authtokd/store/columns.h"

#define SELECT_AUDIT "SELECT id" AUDIT_COLUMNS(SQL_NAME) " FROM audit"

static const Column audit_columns[] = COLUMNS(AuditRecord, id, AUDIT_COLUMNS);

Verdict store_add_audit(Store *store, const AuditRecord *record) {
        return sql_run_with_record(store, SQL_INSERT("audit", "id", AUDIT_COLUMNS), audit_columns, record);
}

Verdict store_last_audit_id(Store *store, int64_t *ret) {
        return sql_number(store, "SELECT max(id) FROM audit", NULL, ret);
}

static Verdict visit_all(Query *query, AuditVisitor *visit, void *userdata) {
        AuditRecord record = {};

        while (sql_next_row(query)) {
                TRY(sql_read(query, audit_columns, &record));
                TRY(visit(&record, userdata));
        }
        return query->verdict;
}

Verdict store_list_audit(Store *store, const AuditFilter *filter, AuditVisitor *visit, void *userdata) {
        QUERY(query, store,
              SELECT_AUDIT
              " NOT INDEXED WHERE id > ?1 AND id < ?2 AND time >= ?3 AND time < ?4"
              " AND user = coalesce(?5, user) AND event = coalesce(?6, event) AND origin = coalesce(?7, origin)"
              " AND reason = coalesce(?8, reason) AND (reason != '') >= ?9 ORDER BY id DESC LIMIT ?10",
              VALUES(INTEGER(filter->after_id), INTEGER(filter->before_id), INTEGER(filter->since),
                     INTEGER(filter->until ?: INT64_MAX), TEXT(filter->user), TEXT(filter->event),
                     TEXT(filter->origin), TEXT(filter->reason), INTEGER(filter->only_refusals),
                     INTEGER(filter->limit)));

        return visit_all(&query, visit, userdata);
}

Verdict store_list_alarms(Store *store, usec_t since, int64_t limit, AuditVisitor *visit, void *userdata) {
        QUERY(query, store,
              SELECT_AUDIT " WHERE reason = 'token-reused' AND time >= ? ORDER BY time DESC LIMIT ?",
              VALUES(INTEGER(since), INTEGER(limit)));

        return visit_all(&query, visit, userdata);
}

Verdict store_trim_refusals(Store *store, int64_t n_kept, int64_t n_at_most) {
        return sql_run(store,
                       "DELETE FROM audit WHERE id IN (SELECT id FROM audit INDEXED BY refusals"
                       " WHERE reason != '' AND reason != 'token-reused' ORDER BY id DESC LIMIT ? OFFSET ?)",
                       VALUES(INTEGER(n_at_most), INTEGER(n_kept)));
}
