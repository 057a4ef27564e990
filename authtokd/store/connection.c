/* Opening the store, and its transactions. */

#include <pthread.h>
#include <stdio.h>

#include "authtokd/log.h"
#include "authtokd/store/schema.h"

/* SQLite would make a second writer sleep and try again. This lets it go on as soon as the first is done. */
static pthread_mutex_t write_lock = PTHREAD_MUTEX_INITIALIZER;

static Verdict configure(Store *store) {
        /* In WAL mode readers never wait for a writer, and only FULL syncs at every commit. */
        static const char settings[] = "PRAGMA journal_mode = WAL; PRAGMA synchronous = FULL;"
                                       "PRAGMA foreign_keys = ON; PRAGMA trusted_schema = OFF;"
                                       "PRAGMA secure_delete = FAST; PRAGMA temp_store = MEMORY;"
                                       "PRAGMA cache_size = -1024; PRAGMA journal_size_limit = 8388608";
        bool current;

        /* Until the store is known to be ours, not even closing it may write to it. */
        sqlite3_db_config(store->db, SQLITE_DBCONFIG_NO_CKPT_ON_CLOSE, 1, NULL);
        sqlite3_db_config(store->db, SQLITE_DBCONFIG_DEFENSIVE, 1, NULL);
        sqlite3_busy_timeout(store->db, 1000);
        TRY(schema_check(store, &current));
        sqlite3_db_config(store->db, SQLITE_DBCONFIG_NO_CKPT_ON_CLOSE, 0, NULL);

        if (sqlite3_exec(store->db, settings, NULL, NULL, NULL) != SQLITE_OK)
                return sql_fault(store);
        return current ? VERDICT_OK : schema_migrate(store);
}

Store *store_open(const char *folder, StoreMode mode) {
        int flags =
                SQLITE_OPEN_READWRITE | SQLITE_OPEN_NOMUTEX | (mode == STORE_CREATE ? SQLITE_OPEN_CREATE : 0);
        Store *store = calloc(1, sizeof *store);

        if (!store || asprintf(&store->path, "%s/store.db", folder) < 0) {
                log_error("Cannot open the store: out of memory");
                free(store);
                return NULL;
        }
        if (sqlite3_open_v2(store->path, &store->db, flags, NULL) != SQLITE_OK)
                sql_fault(store);
        else if (configure(store) == VERDICT_OK)
                return store;

        store_close(store);
        return NULL;
}

void store_close(Store *store) {
        if (!store)
                return;
        FOREACH_ELEMENT(slot, store->prepared)
                sqlite3_finalize(slot->statement);
        sqlite3_close(store->db);
        free(store->path);
        free(store);
}

Verdict store_check(Store *store) {
        static const char magic[] = "SQLite format 3";
        char header[sizeof magic];
        sqlite3_file *file = NULL;
        int moved = 0;

        /* Through SQLite's own descriptor: closing another one would drop its locks. */
        sqlite3_file_control(store->db, NULL, SQLITE_FCNTL_FILE_POINTER, &file);
        sqlite3_file_control(store->db, NULL, SQLITE_FCNTL_HAS_MOVED, &moved);
        if (!moved && file && file->pMethods->xRead(file, header, sizeof header, 0) == SQLITE_OK &&
            memcmp(header, magic, sizeof magic) == 0)
                return VERDICT_OK;

        log_error("%s was %s while in use: put it right, then restart authtokd", store->path,
                  moved ? "removed or replaced" : "damaged");
        return VERDICT_FAULT;
}

Verdict store_begin(Store *store, Transaction *ret) {
        pthread_mutex_lock(&write_lock);
        ret->store = store;
        return sql_run(store, "BEGIN IMMEDIATE", NULL);
}

Verdict store_commit(Transaction *transaction) {
        Verdict verdict = sql_run(transaction->store, "COMMIT", NULL);

        store_rollback(transaction);
        return verdict;
}

void store_rollback(Transaction *transaction) {
        Store *store = TAKE(transaction->store);

        if (!store)
                return;
        if (!sqlite3_get_autocommit(store->db))
                (void) sql_run(store, "ROLLBACK", NULL);
        pthread_mutex_unlock(&write_lock);
}
