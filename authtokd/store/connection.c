/* Opening the store, and noticing when its file is damaged. */

#include <endian.h>
#include <stdio.h>
#include <sys/stat.h>

#include "authtokd/base/log.h"
#include "authtokd/store/schema.h"

#define SECTOR_SIZE 512

static Verdict refuse_empty(const Store *store) {
        log_error("%s is empty, and was left as it is: restore it, or move it away and lose all users",
                  store->path);
        return VERDICT_FAULT;
}

/* Before the first statement, at which SQLite would delete the log of an empty file. */
static Verdict check_file(Store *store, StoreMode mode) {
        struct stat st = {};

        (void) stat(store->path, &st);
        store->inode = st.st_ino;
        store->size = st.st_size;
        if (st.st_size == 0 && mode != STORE_CREATE)
                return refuse_empty(store);
        /* SQLite misses a whole page, but fills up a part of one with zeros. */
        if (st.st_size % SECTOR_SIZE != 0) {
                log_error("%s is cut short, and was left as it is: restore it", store->path);
                return VERDICT_FAULT;
        }

        /* SQLite settles for reading, and would keep to that once the disk is mended. */
        if (sqlite3_db_readonly(store->db, "main") == 0)
                return VERDICT_OK;
        log_error("%s is read-only, so no token could be revoked", store->path);
        return VERDICT_FAULT;
}

static int count_commit(void *store) {
        ((Store *) store)->n_commits++;
        return 0;
}

uint64_t store_commits(const Store *store) {
        return store->n_commits;
}

static Verdict configure(Store *store, StoreMode mode) {
        /* In WAL mode readers never wait for a writer, and only FULL syncs at every commit. */
        static const char settings[] = "PRAGMA journal_mode = WAL; PRAGMA synchronous = FULL;"
                                       "PRAGMA foreign_keys = ON; PRAGMA trusted_schema = OFF;"
                                       "PRAGMA secure_delete = FAST; PRAGMA temp_store = MEMORY;"
                                       "PRAGMA cache_size = -1024; PRAGMA journal_size_limit = 8388608";
        bool current, empty;

        /* Until the store is known to be ours, not even closing it may write to it. */
        sqlite3_db_config(store->db, SQLITE_DBCONFIG_NO_CKPT_ON_CLOSE, 1, NULL);
        sqlite3_db_config(store->db, SQLITE_DBCONFIG_DEFENSIVE, 1, NULL);
        sqlite3_commit_hook(store->db, count_commit, store);
        sqlite3_busy_timeout(store->db, 1000);
        TRY(check_file(store, mode));
        TRY(schema_check(store, &current, &empty));
        if (empty && mode != STORE_CREATE)
                return refuse_empty(store);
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
        else if (configure(store, mode) == VERDICT_OK)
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

/* The start of the file, as sqlite.org/fileformat.html has it. Numbers are big-endian. */
typedef struct Header {
        char magic[16];
        uint16_t page_size;
        uint8_t unused[10];
        uint32_t n_pages;
} Header;

static const char *find_damage(Store *store) {
        sqlite3_file *file = NULL;
        Header header;
        struct stat st;

        if (stat(store->path, &st) < 0 || st.st_ino != store->inode)
                return "was removed or replaced";

        /* Through SQLite's own descriptor: closing another one would drop its locks. */
        sqlite3_file_control(store->db, NULL, SQLITE_FCNTL_FILE_POINTER, &file);
        int r = file ? file->pMethods->xRead(file, &header, sizeof header, 0) : SQLITE_IOERR;
        if (r == SQLITE_IOERR_SHORT_READ)
                return "was cut short";
        if (r != SQLITE_OK)
                return "became unreadable";
        if (memcmp(header.magic, "SQLite format 3", sizeof header.magic) != 0)
                return "was damaged";

        /* Neither is enough alone: a checkpoint writes the header first, and VACUUM shrinks the file. */
        if (st.st_size < store->size &&
            st.st_size < (off_t) be16toh(header.page_size) * be32toh(header.n_pages))
                return "was cut short";
        store->size = st.st_size;
        return NULL;
}

Verdict store_check(Store *store) {
        const char *damage = find_damage(store);

        if (!damage)
                return VERDICT_OK;
        log_error("%s %s while in use: put it right, then restart authtokd", store->path, damage);
        return VERDICT_FAULT;
}
