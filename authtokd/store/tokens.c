#include "authtokd/store/columns.h"

static const Column token_columns[] = COLUMNS(TokenRecord, digest, TOKEN_COLUMNS);

Verdict store_add_token(Store *store, const TokenRecord *token) {
        return sql_run_with_record(store, SQL_INSERT("tokens", "digest", TOKEN_COLUMNS), token_columns,
                                   token);
}

Verdict store_update_token(Store *store, const TokenRecord *token) {
        static const char sql[] = "UPDATE tokens SET (digest" TOKEN_COLUMNS(SQL_NAME) ") = (?" TOKEN_COLUMNS(
                SQL_PARAMETER) ") WHERE digest = ?1";

        return sql_run_with_record(store, sql, token_columns, token);
}

/* One statement, so that all three records are of one moment. */
Verdict store_find_credential(Store *store, const Digest *digest, Credential *ret) {
        QUERY(query, store,
              "SELECT digest" TOKEN_COLUMNS(
                      SQL_QUALIFIED) ", " SESSION_FIELDS ", " USER_FIELDS
                                     " FROM tokens JOIN sessions ON sessions.id = session_id JOIN users ON users.id = user_id"
                                     " WHERE digest = ?",
              VALUES(DIGEST(digest)));

        TRY(sql_first_row(&query, VERDICT_UNKNOWN_TOKEN));
        TRY(sql_read(&query, token_columns, &ret->token));
        TRY(sql_read(&query, session_columns, &ret->session));
        return sql_read(&query, user_columns, &ret->user);
}

Verdict store_retire_tokens(Store *store, const char *session_id, const Instant *now, const char *origin) {
        return sql_run(
                store,
                "UPDATE tokens SET retired_at = ?2, retired_by = ?3 WHERE session_id = ?1 AND retired_at = 0",
                VALUES(TEXT(session_id), INTEGER(now->steady), TEXT(origin)));
}

/* Not a join, which in a large store would hold the write lock for seconds. */
Verdict store_last_access_expiry(Store *store, usec_t *ret) {
        return sql_number(store,
                          "SELECT max(expires_at) FROM tokens WHERE kind = ?"
                          " AND session_id NOT IN (SELECT id FROM sessions WHERE revoked_at != 0)",
                          VALUES(INTEGER(TOKEN_ACCESS)), ret);
}
