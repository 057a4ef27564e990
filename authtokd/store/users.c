/* Users, and what belongs to one: old passwords, codes, identities, and the import that brings them. */

#include "authtokd/store/columns.h"
#include "authtokd/store/sql.h"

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

Verdict store_update_user_quota(Store *store, const UserRecord *user) {
        return sql_run(store, "UPDATE users SET quota_whole_at = ?2 WHERE id = ?1",
                       VALUES(TEXT(user->id), INTEGER(user->quota_whole_at)));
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

Verdict store_remember_password(Store *store, const char *user_id, const char *hash, int64_t n_kept) {
        if (!isempty(hash))
                TRY(sql_run(store, "INSERT INTO old_passwords (user_id, hash) VALUES (?, ?)",
                            VALUES(TEXT(user_id), TEXT(hash))));
        return sql_run(store,
                       "DELETE FROM old_passwords WHERE id IN"
                       " (SELECT id FROM old_passwords WHERE user_id = ? ORDER BY id DESC LIMIT -1 OFFSET ?)",
                       VALUES(TEXT(user_id), INTEGER(n_kept)));
}

Verdict store_old_passwords(Store *store, const char *user_id, int64_t limit, OldPasswords *ret) {
        static const Column hash_column[] = { { SQL_TEXT, 0, PASSWORD_HASH_SIZE }, { .type = SQL_END } };
        QUERY(query, store, "SELECT hash FROM old_passwords WHERE user_id = ? ORDER BY id DESC LIMIT ?",
              VALUES(TEXT(user_id), INTEGER(limit)));

        for (ret->count = 0; ret->count < PASSWORD_HISTORY_MAX && sql_next_row(&query); ret->count++)
                TRY(sql_read(&query, hash_column, ret->hashes[ret->count]));
        return query.verdict;
}

static const Column code_columns[] = COLUMNS(CodeRecord, digest, CODE_COLUMNS);

Verdict store_put_code(Store *store, const CodeRecord *code) {
        return sql_run_with_record(store, SQL_REPLACE("codes", "digest", CODE_COLUMNS), code_columns, code);
}

Verdict store_find_code(Store *store, const Digest *digest, CodeRecord *ret, UserRecord *ret_user) {
        static const char sql[] = "SELECT digest" CODE_COLUMNS(
                SQL_QUALIFIED) ", " USER_FIELDS
                               " FROM codes JOIN users ON users.id = user_id WHERE digest = ?";
        QUERY(query, store, sql, VALUES(DIGEST(digest)));

        TRY(sql_first_row(&query, VERDICT_UNKNOWN_CODE));
        TRY(sql_read(&query, code_columns, ret));
        return sql_read(&query, user_columns, ret_user);
}

Verdict store_remove_codes(Store *store, const char *user_id, Purpose purpose) {
        return sql_run(store, "DELETE FROM codes WHERE user_id = ?1 AND ?2 IN (0, purpose)",
                       VALUES(TEXT(user_id), INTEGER(purpose)));
}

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

/* An import writes its users in many short transactions, so that no login waits for it. Its row here hides
 * them until one more transaction deletes that row. */

static const Column import_columns[] = COLUMNS(ImportRecord, id, IMPORT_COLUMNS);

Verdict store_put_import(Store *store, const ImportRecord *import) {
        return sql_run_with_record(store, SQL_REPLACE("imports", "id", IMPORT_COLUMNS), import_columns,
                                   import);
}

Verdict store_find_import(Store *store, int64_t id, ImportRecord *ret) {
        QUERY(query, store, "SELECT id" IMPORT_COLUMNS(SQL_NAME) " FROM imports WHERE id = ?",
              VALUES(INTEGER(id)));

        TRY(sql_first_row(&query, VERDICT_IMPORT_ENDED));
        return sql_read(&query, import_columns, ret);
}

Verdict store_finish_import(Store *store, int64_t id, int64_t *ret_count) {
        TRY(sql_run(store, "DELETE FROM imports WHERE id = ?", VALUES(INTEGER(id))));
        return sql_number(store, "SELECT count(*) FROM users WHERE import_id = ? AND import_id != 0",
                          VALUES(INTEGER(id)), ret_count);
}
