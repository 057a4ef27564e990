#include "authtokd/store/sql.h"

#include "authtokd/base/log.h"
#include "common/util/text.h"

#define COLUMNS_MAX 32

Verdict sql_fault(Store *store) {
        int error = sqlite3_errcode(store->db) & 0xff;

        if ((error == SQLITE_IOERR || error == SQLITE_CANTOPEN) && sqlite3_system_errno(store->db) != 0)
                log_errno(sqlite3_system_errno(store->db), "%s: %s: %m", store->path,
                          sqlite3_errmsg(store->db));
        else
                log_error("%s: %s", store->path, sqlite3_errmsg(store->db));
        return VERDICT_FAULT;
}

static sqlite3_stmt *prepare(Store *store, const char *sql) {
        FOREACH_ELEMENT(slot, store->prepared) {
                if (!slot->sql && sqlite3_prepare_v3(store->db, sql, -1, SQLITE_PREPARE_PERSISTENT,
                                                     &slot->statement, NULL) == SQLITE_OK)
                        slot->sql = sql;
                if (slot->sql == sql || !slot->sql)
                        return slot->statement;
        }
        return NULL;
}

static int bind(sqlite3_stmt *statement, int index, const Value *value) {
        switch (value->type) {
        case SQL_TEXT:
                return sqlite3_bind_text(statement, index, value->pointer, -1, SQLITE_STATIC);
        case SQL_DIGEST:
                return sqlite3_bind_blob(statement, index, value->pointer, sizeof(Digest), SQLITE_STATIC);
        default:
                return sqlite3_bind_int64(statement, index, value->number);
        }
}

Query sql_query(Store *store, const char *sql, const Value *values) {
        Query query = { .store = store, .statement = prepare(store, sql) };
        bool good = query.statement;

        for (int i = 0; good && values && values[i].type != SQL_END; i++)
                good = bind(query.statement, i + 1, &values[i]) == SQLITE_OK;
        if (!good)
                query.verdict = sql_fault(store);
        return query;
}

void sql_end(Query *query) {
        if (!query->statement)
                return;
        sqlite3_reset(query->statement);
        sqlite3_clear_bindings(query->statement);
}

/* It is the database that keeps names and emails unique, so that no race can get two past a check. */
static Verdict step_failure(Store *store) {
        if (sqlite3_extended_errcode(store->db) == SQLITE_CONSTRAINT_UNIQUE) {
                if (strstr(sqlite3_errmsg(store->db), "users.name"))
                        return VERDICT_NAME_TAKEN;
                if (strstr(sqlite3_errmsg(store->db), "users_by_email") ||
                    strstr(sqlite3_errmsg(store->db), "users.email_key"))
                        return VERDICT_EMAIL_TAKEN;
        }
        return sql_fault(store);
}

bool sql_next_row(Query *query) {
        if (query->verdict != VERDICT_OK)
                return false;

        int r = sqlite3_step(query->statement);
        if (r != SQLITE_ROW && r != SQLITE_DONE)
                query->verdict = step_failure(query->store);
        query->next_column = 0;
        return r == SQLITE_ROW;
}

Verdict sql_first_row(Query *query, Verdict if_none) {
        return sql_next_row(query) || query->verdict != VERDICT_OK ? query->verdict : if_none;
}

static bool read_column(sqlite3_stmt *statement, int index, const Column *column, void *field) {
        int stored = sqlite3_column_type(statement, index);
        const void *data;

        switch (column->type) {
        case SQL_TEXT:
                data = sqlite3_column_text(statement, index);
                return stored == SQLITE_TEXT && data && text_copy(data, field, column->size);
        case SQL_DIGEST:
                data = sqlite3_column_blob(statement, index);
                if (!data || sqlite3_column_bytes(statement, index) != sizeof(Digest))
                        return false;
                memcpy(field, data, sizeof(Digest));
                return true;
        case SQL_BOOLEAN:
                *(bool *) field = sqlite3_column_int64(statement, index) != 0;
                break;
        default:
                *(int64_t *) field = sqlite3_column_int64(statement, index);
        }
        return stored == SQLITE_INTEGER;
}

Verdict sql_read(Query *query, const Column *columns, void *ret_record) {
        for (; columns->type != SQL_END; columns++, query->next_column++)
                if (!read_column(query->statement, query->next_column, columns,
                                 (char *) ret_record + columns->offset)) {
                        log_error("%s: damaged value in column \"%s\"", query->store->path,
                                  strempty(sqlite3_column_name(query->statement, query->next_column)));
                        return VERDICT_FAULT;
                }
        return VERDICT_OK;
}

Verdict sql_run(Store *store, const char *sql, const Value *values) {
        QUERY(query, store, sql, values);

        return sql_first_row(&query, VERDICT_OK);
}

Verdict sql_run_with_record(Store *store, const char *sql, const Column *columns, const void *record) {
        Value values[COLUMNS_MAX + 1] = {};

        for (size_t i = 0; i < COLUMNS_MAX && columns[i].type != SQL_END; i++) {
                const void *field = (const char *) record + columns[i].offset;

                values[i] = (Value){ columns[i].type, .pointer = field };
                if (columns[i].type == SQL_INTEGER)
                        values[i].number = *(const int64_t *) field;
                if (columns[i].type == SQL_BOOLEAN)
                        values[i].number = *(const bool *) field;
        }
        return sql_run(store, sql, values);
}

Verdict sql_number(Store *store, const char *sql, const Value *values, int64_t *ret) {
        QUERY(query, store, sql, values);

        TRY(sql_first_row(&query, VERDICT_FAULT));
        *ret = sqlite3_column_int64(query.statement, 0);
        return VERDICT_OK;
}
