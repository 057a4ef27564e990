#include "authtokd/store/columns.h"
#include "common/util/text.h"

#define BATCH 128

static Verdict delete_batch(Store *store, const char *sql, usec_t cutoff, Sweep *sweep) {
        TRY(sql_run(store, sql, VALUES(INTEGER(cutoff), INTEGER(BATCH))));
        sweep->more = sqlite3_changes(store->db) == BATCH;
        return VERDICT_OK;
}

Verdict store_sweep_blacklist(Store *store, Sweep *sweep) {
        return delete_batch(store,
                            "DELETE FROM tokens WHERE digest IN"
                            " (SELECT digest FROM tokens WHERE retired_at != 0 AND expires_at < ? LIMIT ?)",
                            sweep->cutoff.steady, sweep);
}

Verdict store_sweep_codes(Store *store, Sweep *sweep) {
        return delete_batch(
                store,
                "DELETE FROM codes WHERE digest IN (SELECT digest FROM codes WHERE expires_at < ? LIMIT ?)",
                sweep->cutoff.steady, sweep);
}

/* An import is ended before it loses a row, and deleted after its last, since it is what hides them. */
Verdict store_sweep_imports(Store *store, Sweep *sweep) {
        TRY(sql_run(store, "UPDATE imports SET expires_at = 0 WHERE expires_at BETWEEN 1 AND ?",
                    VALUES(INTEGER(sweep->cutoff.steady))));
        TRY(delete_batch(store,
                         "DELETE FROM users WHERE id IN (SELECT id FROM users WHERE import_id != 0"
                         " AND import_id IN (SELECT id FROM imports WHERE expires_at < ?) LIMIT ?)",
                         sweep->cutoff.steady, sweep));
        if (sweep->more)
                return VERDICT_OK;
        return sql_run(store, "DELETE FROM imports WHERE expires_at < ?",
                       VALUES(INTEGER(sweep->cutoff.steady)));
}

/* The newest entry stays, so that no ID is given twice. */
Verdict store_sweep_audit(Store *store, Sweep *sweep) {
        return delete_batch(store,
                            "DELETE FROM audit WHERE id IN (SELECT id FROM audit INDEXED BY audit_by_time"
                            " WHERE time < ? AND id < (SELECT max(id) FROM audit) LIMIT ?)",
                            sweep->cutoff.wall, sweep);
}

static Verdict find_end_of_batch(Store *store, const char *cursor, char ret[UUID_SIZE]) {
        static const Column id_column[] = { { SQL_TEXT, 0, UUID_SIZE }, { .type = SQL_END } };
        QUERY(query, store,
              "SELECT coalesce(max(id), '') FROM (SELECT id FROM sessions WHERE id > ? ORDER BY id LIMIT ?)",
              VALUES(TEXT(cursor), INTEGER(BATCH)));

        TRY(sql_first_row(&query, VERDICT_FAULT));
        return sql_read(&query, id_column, ret);
}

#define DEAD_SESSIONS                                                                                                     \
        "sessions WHERE id > ?1 AND id <= ?2 AND (expires_at < ?3 OR revoked_at BETWEEN 1 AND ?4"                         \
        " OR evicted_at BETWEEN 1 AND ?4 OR (uses_left = 0 AND last_used_at < ?4"                                         \
        " AND user_id NOT IN (SELECT id FROM users WHERE name IN (SELECT value FROM json_each(?6))))) AND NOT " IS_AMONG( \
                "?5")

/* It walks the table once a day. An index on the expiry would have to be written at every refresh. */
Verdict store_sweep_sessions(Store *store, Sweep *sweep) {
        char end[UUID_SIZE];

        TRY(find_end_of_batch(store, sweep->cursor, end));
        const Value *range = VALUES(TEXT(sweep->cursor), TEXT(end), INTEGER(sweep->cutoff.steady),
                                    INTEGER(sweep->cutoff.wall), TEXT(sweep->spared), TEXT(sweep->guests));

        /* The tokens go first, since one session can have a week's worth of spent ones. */
        TRY(sql_run(store,
                    "DELETE FROM tokens WHERE digest IN (SELECT digest FROM tokens"
                    " WHERE session_id IN (SELECT id FROM " DEAD_SESSIONS ") LIMIT " STRINGIFY(BATCH) ")",
                    range));
        sweep->more = !isempty(end);
        if (sqlite3_changes(store->db) == BATCH)
                return VERDICT_OK;

        TRY(sql_run(store, "DELETE FROM " DEAD_SESSIONS, range));
        TEXT_COPY(end, sweep->cursor);
        return VERDICT_OK;
}
