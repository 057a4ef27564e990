/* Transactions, and the room on the disk that is set aside for urgent ones. */

#include <errno.h>
#include <fcntl.h>
#include <pthread.h>
#include <sys/stat.h>

#include "authtokd/base/log.h"
#include "authtokd/store/sql.h"

#define RESERVE ((off_t) 4 << 20)
#define STEP ((off_t) 1 << 20)

/* SQLite would make a second writer sleep and try again. This lets it go on as soon as the first is done. */
static pthread_mutex_t write_lock = PTHREAD_MUTEX_INITIALIZER;

/* The reserve is blocks that the write-ahead log owns past its end, so a commit grows into them without
 * asking the file system. A spare file would not do: what deleting it frees goes to whoever is filling the
 * disk, or to root's share of it. */
static Verdict reserve_keep(Store *store) {
        const char *path = sqlite3_filename_wal(sqlite3_db_filename(store->db, "main"));
        struct stat st;

        if (stat(path, &st) < 0 || st.st_blocks * S_BLKSIZE >= st.st_size + RESERVE)
                return VERDICT_OK;

        /* SQLite holds no lock on this file, so closing it drops none. Not every file system can reserve. */
        _cleanup_(closep) int fd = open(path, O_WRONLY | O_CLOEXEC);
        if (fd < 0 || fallocate(fd, FALLOC_FL_KEEP_SIZE, 0, st.st_size + RESERVE + STEP) == 0 ||
            (errno != ENOSPC && errno != EDQUOT))
                return VERDICT_OK;

        log_errno(errno, "%s: %m. What room is left is kept for an administrator's revocations.",
                  store->path);
        return VERDICT_FAULT;
}

Verdict store_begin(Store *store, Transaction *ret) {
        pthread_mutex_lock(&write_lock);
        ret->store = store;
        return sql_run(store, "BEGIN IMMEDIATE", NULL);
}

Verdict store_commit(Transaction *transaction) {
        Verdict verdict = transaction->urgent ? VERDICT_OK : reserve_keep(transaction->store);

        if (verdict == VERDICT_OK)
                verdict = sql_run(transaction->store, "COMMIT", NULL);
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
