#include "authtokd/store/columns.h"

const Column user_columns[] = COLUMNS(UserRecord, id, USER_COLUMNS);

Verdict store_add_user(Store *store, const UserRecord *user) {
        return sql_run_with_record(store, SQL_INSERT("users", "id", USER_COLUMNS), user_columns, user);
}

Verdict store_update_user(Store *store, const UserRecord *user) {
        static const char sql[] = "UPDATE users SET (id" USER_COLUMNS(SQL_NAME) ") = (?" USER_COLUMNS(
                SQL_PARAMETER) ") WHERE id = ?1";

        return sql_run_with_record(store, sql, user_columns, user);
}

Verdict store_remove_user(Store *store, const char *id) {
        return sql_run(store, "DELETE FROM users WHERE id = ?", VALUES(TEXT(id)));
}

Verdict store_find_user(Store *store, const char *name, UserRecord *ret) {
        QUERY(query, store, "SELECT " USER_FIELDS " FROM users WHERE name = ?", VALUES(TEXT(name)));

        TRY(sql_first_row(&query, VERDICT_USER_NOT_FOUND));
        return sql_read(&query, user_columns, ret);
}

Verdict store_find_user_by_email(Store *store, const char *email_key, UserRecord *ret) {
        QUERY(query, store, "SELECT " USER_FIELDS " FROM users WHERE email_key = ? AND email_key != ''",
              VALUES(TEXT(email_key)));

        TRY(sql_first_row(&query, VERDICT_USER_NOT_FOUND));
        return sql_read(&query, user_columns, ret);
}

Verdict store_list_users(Store *store, Page page, UserVisitor *visit, void *userdata) {
        QUERY(query, store, "SELECT " USER_FIELDS " FROM users WHERE name > ? ORDER BY name LIMIT ?",
              VALUES(TEXT(strempty(page.after)), INTEGER(page.limit)));
        UserRecord user;

        while (sql_next_row(&query)) {
                TRY(sql_read(&query, user_columns, &user));
                TRY(visit(&user, userdata));
        }
        return query.verdict;
}
