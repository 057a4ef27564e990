#include "authtokd/store/columns.h"

static const Column audit_columns[] = COLUMNS(AuditRecord, id, AUDIT_COLUMNS);

Verdict store_add_audit(Store *store, const AuditRecord *record) {
        return sql_run_with_record(store, SQL_INSERT("audit", "id", AUDIT_COLUMNS), audit_columns, record);
}

Verdict store_last_audit_id(Store *store, int64_t *ret) {
        return sql_number(store, "SELECT max(id) FROM audit", NULL, ret);
}

Verdict store_list_audit(Store *store, const AuditFilter *filter, AuditVisitor *visit, void *userdata) {
        QUERY(query, store,
              "SELECT id" AUDIT_COLUMNS(
                      SQL_NAME) " FROM audit"
                                " WHERE id < ?1 AND (?2 IS NULL OR user = ?2) ORDER BY id DESC LIMIT ?3",
              VALUES(INTEGER(filter->before_id), TEXT(filter->user), INTEGER(filter->limit)));
        AuditRecord record;

        while (sql_next_row(&query)) {
                TRY(sql_read(&query, audit_columns, &record));
                TRY(visit(&record, userdata));
        }
        return query.verdict;
}
