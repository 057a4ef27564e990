#include "authtokd/store/columns.h"

#define LINKED_USERS \
        "SELECT " USER_FIELDS " FROM identities JOIN users ON users.id = user_id WHERE issuer = ?"

static const Column identity_columns[] = COLUMNS(IdentityRecord, issuer, IDENTITY_COLUMNS);

Verdict store_put_identity(Store *store, const IdentityRecord *identity) {
        return sql_run_with_record(store, SQL_REPLACE("identities", "issuer", IDENTITY_COLUMNS),
                                   identity_columns, identity);
}

Verdict store_find_user_by_identity(Store *store, const IdentityRecord *identity, UserRecord *ret) {
        QUERY(query, store, LINKED_USERS " AND subject = ? AND awaited = ?",
              VALUES(TEXT(identity->issuer), TEXT(identity->subject), INTEGER(identity->awaited)));

        TRY(sql_first_row(&query, VERDICT_USER_NOT_FOUND));
        return sql_read(&query, user_columns, ret);
}

Verdict store_find_user_by_linked_email(Store *store, const IdentityRecord *identity, UserRecord *ret) {
        QUERY(query, store, LINKED_USERS " AND identities.email = ? COLLATE NOCASE",
              VALUES(TEXT(identity->issuer), TEXT(identity->email)));

        TRY(sql_first_row(&query, VERDICT_USER_NOT_FOUND));
        return sql_read(&query, user_columns, ret);
}

Verdict store_list_identities(Store *store, const char *user_id, IdentityVisitor *visit, void *userdata) {
        QUERY(query, store, "SELECT issuer" IDENTITY_COLUMNS(SQL_NAME) " FROM identities WHERE user_id = ?",
              VALUES(TEXT(user_id)));
        IdentityRecord identity;

        while (sql_next_row(&query)) {
                TRY(sql_read(&query, identity_columns, &identity));
                TRY(visit(&identity, userdata));
        }
        return query.verdict;
}

Verdict store_remove_identity(Store *store, const char *user_id, const char *issuer, bool *ret_found) {
        TRY(sql_run(store, "DELETE FROM identities WHERE user_id = ? AND issuer = ?",
                    VALUES(TEXT(user_id), TEXT(issuer))));
        *ret_found = sqlite3_changes(store->db) > 0;
        return VERDICT_OK;
}

Verdict store_remove_password_identities(Store *store, const char *user_id) {
        return sql_run(store, "DELETE FROM identities WHERE user_id = ? AND by_password",
                       VALUES(TEXT(user_id)));
}
