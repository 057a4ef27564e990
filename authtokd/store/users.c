#include "authtokd/store/columns.h"

#define SELECT_USERS "SELECT " USER_FIELDS " FROM users WHERE " IS_USER
#define IN_THE_WAY \
        "FROM users WHERE (name = ?1 OR (email_key = ?2 AND email_key != '')) AND import_id != ?3 AND NOT " IS_USER

const Column user_columns[] = COLUMNS(UserRecord, id, USER_COLUMNS);

/* A name or an email that only another, unfinished import has is free. That import loses it, and fails. */
static Verdict write_user(Store *store, const char *sql, const UserRecord *user) {
        Verdict verdict = sql_run_with_record(store, sql, user_columns, user);

        if (verdict != VERDICT_NAME_TAKEN && verdict != VERDICT_EMAIL_TAKEN)
                return verdict;

        const Value *values = VALUES(TEXT(user->name), TEXT(user->email_key), INTEGER(user->import_id));
        TRY(sql_run(store, "UPDATE imports SET expires_at = 0 WHERE id IN (SELECT import_id " IN_THE_WAY ")",
                    values));
        TRY(sql_run(store, "DELETE " IN_THE_WAY, values));
        return sql_run_with_record(store, sql, user_columns, user);
}

Verdict store_add_user(Store *store, const UserRecord *user) {
        return write_user(store, SQL_INSERT("users", "id", USER_COLUMNS), user);
}

Verdict store_update_user(Store *store, const UserRecord *user) {
        static const char sql[] = "UPDATE users SET (id" USER_COLUMNS(SQL_NAME) ") = (?" USER_COLUMNS(
                SQL_PARAMETER) ") WHERE id = ?1";

        return write_user(store, sql, user);
}

Verdict store_remove_user(Store *store, const char *id) {
        return sql_run(store, "DELETE FROM users WHERE id = ?", VALUES(TEXT(id)));
}

Verdict store_find_user(Store *store, const char *name, UserRecord *ret) {
        QUERY(query, store, SELECT_USERS " AND name = ?", VALUES(TEXT(name)));

        TRY(sql_first_row(&query, VERDICT_USER_NOT_FOUND));
        return sql_read(&query, user_columns, ret);
}

Verdict store_find_user_by_email(Store *store, const char *email_key, UserRecord *ret) {
        QUERY(query, store, SELECT_USERS " AND email_key = ? AND email_key != ''", VALUES(TEXT(email_key)));

        TRY(sql_first_row(&query, VERDICT_USER_NOT_FOUND));
        return sql_read(&query, user_columns, ret);
}

Verdict store_list_users(Store *store, Page page, UserVisitor *visit, void *userdata) {
        QUERY(query, store, SELECT_USERS " AND name > ? ORDER BY name LIMIT ?",
              VALUES(TEXT(strempty(page.after)), INTEGER(page.limit)));
        UserRecord user;

        while (sql_next_row(&query)) {
                TRY(sql_read(&query, user_columns, &user));
                TRY(visit(&user, userdata));
        }
        return query.verdict;
}
