#include "authtokd/store/columns.h"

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
