#include "authtokd/store/sql.h"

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
