#include "authtokd/store/columns.h"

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
