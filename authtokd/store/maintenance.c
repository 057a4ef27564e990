/* What is done to the store as a whole. */

#include "authtokd/base/log.h"
#include "authtokd/store/columns.h"
#include "authtokd/store/sql.h"

Verdict store_check_integrity(Store *store) {
        QUERY(pages, store, "PRAGMA integrity_check(1)", NULL);

        TRY(sql_first_row(&pages, VERDICT_FAULT));
        const char *finding = strempty((const char *) sqlite3_column_text(pages.statement, 0));
        if (!streq(finding, "ok")) {
                log_error("%s fails its integrity check: %s", store->path,
                          strrchr(finding, '\n') ? strrchr(finding, '\n') + 1 : finding);
                return VERDICT_FAULT;
        }

        QUERY(orphans, store, "PRAGMA foreign_key_check", NULL);
        if (!sql_next_row(&orphans))
                return orphans.verdict;
        log_error("%s fails its integrity check: a row refers to one that is missing", store->path);
        return VERDICT_FAULT;
}

Verdict store_latest_wall(Store *store, usec_t *ret) {
        return sql_number(store,
                          "SELECT max(time) FROM (SELECT wall AS time FROM clock"
                          " UNION ALL SELECT time FROM (SELECT time FROM audit ORDER BY id DESC LIMIT 1000))",
                          NULL, ret);
}

Verdict store_copy(Store *store, const char *path) {
        return sql_run(store, "VACUUM INTO ?", VALUES(TEXT(path)));
}

Verdict store_revoke_everything(Store *store, const Instant *now) {
        TRY(sql_run(store, "DELETE FROM codes", NULL));
        return sql_run(store, "UPDATE sessions SET revoked_at = ?1 WHERE revoked_at = 0",
                       VALUES(INTEGER(now->wall)));
}

#define INSTANT_COLUMNS(X) X(clock, Instant, wall) X(clock, Instant, uptime) X(clock, Instant, boot_id)

static const Column instant_columns[] = COLUMNS(Instant, steady, INSTANT_COLUMNS);

Verdict store_load_instant(Store *store, Instant *ret) {
        QUERY(query, store, "SELECT steady" INSTANT_COLUMNS(SQL_NAME) " FROM clock", NULL);

        TRY(sql_first_row(&query, VERDICT_FAULT));
        return sql_read(&query, instant_columns, ret);
}

Verdict store_save_instant(Store *store, const Instant *now) {
        return sql_run_with_record(
                store, "UPDATE clock SET steady = ?1, wall = ?2, uptime = ?3, boot_id = ?4 WHERE steady < ?1",
                instant_columns, now);
}
