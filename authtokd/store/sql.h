#pragma once

/* How this folder talks to SQLite. Statements are string constants, prepared once; values reach them only
 * as parameters. */

#include <sqlite3.h>
#include <sys/types.h>

#include "authtokd/store/store.h"
#include "common/util/macros.h"

#define STATEMENTS_MAX 128

struct Store {
        sqlite3 *db;
        char *path;
        ino_t inode;
        uint64_t n_commits;
        off_t size; /* When it was last checked. */
        struct {
                const char *sql;
                sqlite3_stmt *statement;
        } prepared[STATEMENTS_MAX];
};

typedef enum SqlType {
        SQL_END,
        SQL_TEXT,
        SQL_INTEGER,
        SQL_BOOLEAN,
        SQL_DIGEST
} SqlType;

typedef struct Value {
        SqlType type;
        const void *pointer;
        int64_t number;
} Value;

#define TEXT(text) \
        { SQL_TEXT, .pointer = (text) }
#define INTEGER(integer) \
        { SQL_INTEGER, .number = (integer) }
#define DIGEST(digest) \
        { SQL_DIGEST, .pointer = (digest) }
#define VALUES(...) ((const Value[]){ __VA_ARGS__, { .type = SQL_END } })

/* A record's columns are listed once, by a macro that calls X(table, type, member) for each. These are the
 * X that turn such a list into SQL and into a Column array. A list in SQL starts with a comma. */
#define SQL_NAME(table, type, member) ", " #member
#define SQL_QUALIFIED(table, type, member) ", " #table "." #member
#define SQL_PARAMETER(table, type, member) ", ?"
#define SQL_COLUMN(table, type, member) \
        { SQL_TYPE_OF(((type *) NULL)->member), offsetof(type, member), sizeof(((type *) NULL)->member) },
#define SQL_TYPE_OF(member) \
        _Generic((member), char * : SQL_TEXT, int64_t : SQL_INTEGER, bool : SQL_BOOLEAN, Digest : SQL_DIGEST)

typedef struct Column {
        SqlType type;
        size_t offset, size;
} Column;

typedef struct Query {
        Store *store;
        sqlite3_stmt *statement;
        int next_column;
        Verdict verdict; /* Once this is a fault, further steps do nothing. */
} Query;

Query sql_query(Store *store, const char *sql, const Value *values);
void sql_end(Query *query);
#define QUERY(name, store, sql, values) _cleanup_(sql_end) Query name = sql_query(store, sql, values)

/* Returns false after the last row, or a fault. */
bool sql_next_row(Query *query);

/* Steps to the first row, or returns the verdict given for none. */
Verdict sql_first_row(Query *query, Verdict if_none);

/* Fills a record from the next columns of the row. */
Verdict sql_read(Query *query, const Column *columns, void *ret_record);

/* For a statement that gives no rows. */
Verdict sql_run(Store *store, const char *sql, const Value *values);
Verdict sql_run_with_record(Store *store, const char *sql, const Column *columns, const void *record);

/* For a statement that gives one number. */
Verdict sql_number(Store *store, const char *sql, const Value *values, int64_t *ret);

/* Logs the connection's latest error. */
Verdict sql_fault(Store *store);
