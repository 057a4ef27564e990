/* An import writes its users in many short transactions, so that no login waits for it. Its row here hides
 * them until one more transaction deletes that row. */

#include "authtokd/store/columns.h"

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
