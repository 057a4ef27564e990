#include "authtokd/store/columns.h"

/* Asking for a code is the first half of a sign-in, and no failure. */
#define IS_SIGN_IN "event IN ('authenticate', 'login') AND reason != 'second-factor-required'"

#define CENSUS_COLUMNS(X)           \
        X(, Census, disabled_users) \
        X(, Census, locked_users) X(, Census, sessions) X(, Census, alarms) X(, Census, last_alarm_at)
#define TALLY_COLUMNS(X) X(, Tally, first) X(, Tally, second)

static const Column census_columns[] = COLUMNS(Census, users, CENSUS_COLUMNS);
static const Column tally_columns[] = COLUMNS(Tally, name, TALLY_COLUMNS);

Verdict store_take_census(Store *store, const Instant *now, usec_t since, Census *ret) {
        QUERY(query, store,
              "SELECT count(*), coalesce(sum(disabled), 0), coalesce(sum(locked_until > ?2), 0),"
              " (SELECT count(*) FROM sessions WHERE " IS_LIVE "),"
              " (SELECT count(*) FROM audit WHERE reason = 'token-reused' AND time >= ?1),"
              " (SELECT coalesce(max(time), 0) FROM audit WHERE reason = 'token-reused') FROM users WHERE " IS_USER,
              VALUES(INTEGER(since), INTEGER(now->steady)));

        TRY(sql_first_row(&query, VERDICT_FAULT));
        return sql_read(&query, census_columns, ret);
}

static Verdict tally(Store *store, const char *sql, const Value *values, Tallies *ret) {
        QUERY(query, store, sql, values);

        for (ret->count = 0; ret->count < TALLIES_MAX && sql_next_row(&query); ret->count++)
                TRY(sql_read(&query, tally_columns, &ret->rows[ret->count]));
        return query.verdict;
}

Verdict store_tally_users(Store *store, const Instant *now, const char *logins, Tallies *ret) {
        return tally(
                store,
                "SELECT name, sum(live), sum(open) FROM ("
                "  SELECT user_id, count(*) AS live, 0 AS open FROM sessions WHERE " IS_LIVE
                " GROUP BY user_id"
                "  UNION ALL SELECT user_id, 0, 1 FROM json_each(?1) JOIN sessions ON sessions.id = value"
                ") JOIN users ON users.id = user_id GROUP BY user_id ORDER BY 3 DESC, 2 DESC, 1 LIMIT ?3",
                VALUES(TEXT(logins), INTEGER(now->steady), INTEGER(TALLIES_MAX)), ret);
}

Verdict store_tally_locks(Store *store, const Instant *now, Tallies *ret) {
        return tally(store,
                     "SELECT name, locked_until, 0 FROM users WHERE locked_until > ? ORDER BY 2 DESC LIMIT ?",
                     VALUES(INTEGER(now->steady), INTEGER(TALLIES_MAX)), ret);
}

Verdict store_tally_hours(Store *store, const Instant *now, Tallies *ret) {
        return tally(
                store,
                "WITH RECURSIVE hours(start) AS (SELECT ?1 UNION ALL SELECT start + ?2 FROM hours LIMIT 24)"
                " SELECT '', coalesce(sum(reason = ''), 0), coalesce(sum(reason != ''), 0) FROM hours"
                " LEFT JOIN audit ON time > start AND time <= start + ?2 AND " IS_SIGN_IN
                " GROUP BY start ORDER BY start",
                VALUES(INTEGER(now->wall - DAY), INTEGER(HOUR)), ret);
}

Verdict store_tally_origins(Store *store, const Instant *now, Tallies *ret) {
        return tally(
                store,
                "SELECT origin, count(*), 0 FROM audit INDEXED BY audit_by_time WHERE time > ? AND reason != '' AND " IS_SIGN_IN
                " GROUP BY origin ORDER BY 2 DESC, 1 LIMIT ?",
                VALUES(INTEGER(now->wall - DAY), INTEGER(TALLIES_MAX)), ret);
}
