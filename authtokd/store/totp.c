/* Second factors and their recovery codes. */

#include "authtokd/store/columns.h"

static const Column totp_columns[] = COLUMNS(TotpRecord, user_id, TOTP_COLUMNS);

Verdict store_put_totp(Store *store, const TotpRecord *totp) {
        return sql_run_with_record(store, SQL_REPLACE("totp", "user_id", TOTP_COLUMNS), totp_columns, totp);
}

Verdict store_remove_totp(Store *store, const char *user_id) {
        TRY(sql_run(store, "UPDATE sessions SET second_factor = 0 WHERE user_id = ? AND second_factor",
                    VALUES(TEXT(user_id))));
        return sql_run(store, "DELETE FROM totp WHERE user_id = ?", VALUES(TEXT(user_id)));
}

Verdict store_find_totp(Store *store, const char *user_id, TotpRecord *ret) {
        QUERY(query, store, "SELECT user_id" TOTP_COLUMNS(SQL_NAME) " FROM totp WHERE user_id = ?",
              VALUES(TEXT(user_id)));

        TRY(sql_first_row(&query, VERDICT_UNKNOWN_CODE));
        return sql_read(&query, totp_columns, ret);
}

Verdict store_update_totp_step(Store *store, const TotpRecord *totp) {
        return sql_run(store, "UPDATE totp SET last_step = ?2 WHERE user_id = ?1",
                       VALUES(TEXT(totp->user_id), INTEGER(totp->last_step)));
}

Verdict store_add_recovery_code(Store *store, const char *user_id, const Digest *digest) {
        return sql_run(store, "INSERT INTO recovery_codes (user_id, digest) VALUES (?, ?)",
                       VALUES(TEXT(user_id), DIGEST(digest)));
}

Verdict store_take_recovery_code(Store *store, const char *user_id, const Digest *digest) {
        TRY(sql_run(store, "DELETE FROM recovery_codes WHERE user_id = ? AND digest = ?",
                    VALUES(TEXT(user_id), DIGEST(digest))));
        return sqlite3_changes(store->db) > 0 ? VERDICT_OK : VERDICT_WRONG_CODE;
}

Verdict store_count_recovery_codes(Store *store, const char *user_id, int64_t *ret) {
        return sql_number(store, "SELECT count(*) FROM recovery_codes WHERE user_id = ?",
                          VALUES(TEXT(user_id)), ret);
}
