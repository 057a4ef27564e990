/* Sessions and their tokens. */

#include "authtokd/store/columns.h"

#define WITH_USERS "SELECT " SESSION_FIELDS ", " USER_FIELDS " FROM sessions JOIN users ON users.id = user_id"

/* One statement with "?1 IS NULL OR" could not use the index. */
#define FOR_USER_OR_ALL(user_id, head, tail) \
        ((user_id) ? head " WHERE user_id = ?1 AND " tail : head " WHERE " tail)

const Column session_columns[] = COLUMNS(SessionRecord, id, SESSION_COLUMNS);

Verdict store_add_session(Store *store, const SessionRecord *session) {
        return sql_run_with_record(store, SQL_INSERT("sessions", "id", SESSION_COLUMNS), session_columns,
                                   session);
}

/* The rest is fixed when a session opens. */
Verdict store_update_session(Store *store, const SessionRecord *session) {
        return sql_run(
                store,
                "UPDATE sessions SET uses_left = ?2, expires_at = ?3, last_used_at = ?4, revoked_at = ?5,"
                " evicted_at = ?6, retriable = ?7, keep_running = ?8, second_factor = ?9, quota_whole_at = ?10"
                " WHERE id = ?1",
                VALUES(TEXT(session->id), INTEGER(session->uses_left), INTEGER(session->expires_at),
                       INTEGER(session->last_used_at), INTEGER(session->revoked_at),
                       INTEGER(session->evicted_at), DIGEST(&session->retriable),
                       INTEGER(session->keep_running), INTEGER(session->second_factor),
                       INTEGER(session->quota_whole_at)));
}

Verdict store_touch_session(Store *store, const char *id, usec_t last_used_at) {
        return sql_run(store, "UPDATE sessions SET last_used_at = ?2 WHERE id = ?1 AND last_used_at < ?2",
                       VALUES(TEXT(id), INTEGER(last_used_at)));
}

Verdict store_find_session(Store *store, const char *id, SessionRecord *ret, UserRecord *ret_user) {
        QUERY(query, store, WITH_USERS " WHERE sessions.id = ?", VALUES(TEXT(id)));

        TRY(sql_first_row(&query, VERDICT_SESSION_NOT_FOUND));
        TRY(sql_read(&query, session_columns, ret));
        return sql_read(&query, user_columns, ret_user);
}

Verdict store_list_live_sessions(Store *store, const char *user_id, const char *audience, const Instant *now,
                                 const char *also, Page page, SessionVisitor *visit, void *userdata) {
        QUERY(query, store,
              FOR_USER_OR_ALL(user_id, WITH_USERS,
                              "(" IS_LIVE
                              " OR " IS_AMONG("?5") ") AND audience = coalesce(?6, audience)"
                                                    " AND sessions.id > ?3 ORDER BY sessions.id LIMIT ?4"),
              VALUES(TEXT(user_id), INTEGER(now->steady), TEXT(strempty(page.after)), INTEGER(page.limit),
                     TEXT(also), TEXT(audience)));
        SessionRecord session;
        UserRecord user;

        while (sql_next_row(&query)) {
                TRY(sql_read(&query, session_columns, &session));
                TRY(sql_read(&query, user_columns, &user));
                TRY(visit(&session, &user, userdata));
        }
        return query.verdict;
}

Verdict store_count_live_sessions(Store *store, const char *user_id, const Instant *now, int64_t *ret) {
        return sql_number(store, FOR_USER_OR_ALL(user_id, "SELECT count(*) FROM sessions", IS_LIVE),
                          VALUES(TEXT(user_id), INTEGER(now->steady)), ret);
}

Verdict store_match_sessions(Store *store, const char *user_id, const char *prefix, int64_t *ret_count,
                             char ret_id[UUID_SIZE]) {
        static const Column id_column[] = { { SQL_TEXT, 0, UUID_SIZE }, { .type = SQL_END } };
        QUERY(query, store,
              FOR_USER_OR_ALL(user_id, "SELECT id FROM sessions",
                              "(revoked_at = 0 OR keep_running) AND id >= ?2 AND id < ?2 || '~' LIMIT 2"),
              VALUES(TEXT(user_id), TEXT(prefix)));

        for (*ret_count = 0; sql_next_row(&query); ++*ret_count)
                TRY(sql_read(&query, id_column, ret_id));
        return query.verdict;
}

/* Reads the index by user, which holds every ID and is far smaller than the table. */
Verdict store_match_short_id(Store *store, const char *user_id, const char *short_id, int64_t *ret_count,
                             char ret_id[UUID_SIZE]) {
        typedef struct Match {
                char id[UUID_SIZE];
                bool is_left;
        } Match;
        static const Column columns[] = { { SQL_TEXT, offsetof(Match, id), UUID_SIZE },
                                          { SQL_BOOLEAN, offsetof(Match, is_left), sizeof(bool) },
                                          { .type = SQL_END } };
        char pattern[UUID_SIZE];

        snprintf(pattern, sizeof pattern, "%%%s", short_id);
        QUERY(query, store,
              FOR_USER_OR_ALL(user_id,
                              "SELECT id, revoked_at = 0 OR keep_running FROM sessions WHERE id IN"
                              " (SELECT id FROM sessions INDEXED BY sessions_by_user",
                              "id LIKE ?2)"),
              VALUES(TEXT(user_id), TEXT(pattern)));
        Match match;

        for (*ret_count = 0; sql_next_row(&query); *ret_count += match.is_left) {
                TRY(sql_read(&query, columns, &match));
                if (*ret_count == 0)
                        memcpy(ret_id, match.id, UUID_SIZE);
        }
        return query.verdict;
}

Verdict store_revoke_sessions(Store *store, const char *user_id, SessionChoice choice, bool keep_running,
                              const Instant *now, bool *ret_changed) {
        TRY(sql_run(
                store,
                "UPDATE sessions SET revoked_at = coalesce(nullif(revoked_at, 0), ?2), keep_running = ?5"
                " WHERE user_id = ?1 AND (revoked_at = 0 OR keep_running) AND NOT instr(?3, id) AND signed_in >= ?4"
                " AND audience = coalesce(?6, audience)",
                VALUES(TEXT(user_id), INTEGER(now->wall), TEXT(strempty(choice.keep)),
                       INTEGER(choice.only_sign_ins), INTEGER(keep_running), TEXT(choice.audience))));
        *ret_changed = sqlite3_changes(store->db) > 0;
        return VERDICT_OK;
}

#define LAST_ENDS_COLUMNS(X) X(, LastEnds, deadline)

Verdict store_find_last_ends(Store *store, const char *user_id, const Instant *now, LastEnds *ret) {
        static const Column columns[] = COLUMNS(LastEnds, expires_at, LAST_ENDS_COLUMNS);
        QUERY(query, store,
              "SELECT coalesce(max(expires_at), 0), coalesce(max(max(deadline, expires_at)), 0) FROM sessions"
              " WHERE user_id = ? AND revoked_at = 0 AND NOT signed_in AND expires_at > ?",
              VALUES(TEXT(user_id), INTEGER(now->steady)));

        TRY(sql_first_row(&query, VERDICT_FAULT));
        return sql_read(&query, columns, ret);
}

Verdict store_find_surplus_sign_in(Store *store, const char *user_id, const SessionRecord *newcomer,
                                   const Instant *now, int64_t n_kept, SessionRecord *ret) {
        QUERY(query, store,
              "SELECT " SESSION_FIELDS " FROM sessions WHERE user_id = ?1 AND signed_in AND " IS_LIVE
              " AND (audience = ?4 OR NOT (confined OR ?5)) ORDER BY id DESC LIMIT 1 OFFSET ?3",
              VALUES(TEXT(user_id), INTEGER(now->steady), INTEGER(n_kept), TEXT(newcomer->audience),
                     INTEGER(newcomer->confined)));

        TRY(sql_first_row(&query, VERDICT_SESSION_NOT_FOUND));
        return sql_read(&query, session_columns, ret);
}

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
