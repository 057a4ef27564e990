#include "authtokd/host/account-cache.h"

#include <pthread.h>
#include <time.h>

#include "common/host/nsswitch.h"
#include "common/util/macros.h"

#define ENTRIES_MAX 32
/* File times are coarse: a file that has just changed could change again and keep its time. */
#define SETTLED_AFTER_SECONDS 2

struct AccountCache {
        pthread_mutex_t lock;
        SourceStamp stamp;
        size_t n_put; /* Under that stamp. The newest replaces the oldest. */
        AccountAnswer entries[ENTRIES_MAX];
};

AccountCache *account_cache_new(void) {
        AccountCache *cache = calloc(1, sizeof *cache);

        if (cache)
                pthread_mutex_init(&cache->lock, NULL);
        return cache;
}

void account_cache_free(AccountCache *cache) {
        free(cache);
}

SourceStamp source_stamp(void) {
        static const char *const paths[] = { PASSWD_FILE, NSSWITCH_FILE };
        SourceStamp stamp = {};
        struct stat st;

        for (size_t i = 0; i < ELEMENTSOF(paths); i++)
                if (stat(paths[i], &st) == 0) {
                        stamp.files[i].inode = st.st_ino;
                        stamp.files[i].changed_at = st.st_ctim;
                }
        return stamp;
}

static bool stamps_equal(const SourceStamp *a, const SourceStamp *b) {
        for (size_t i = 0; i < ELEMENTSOF(a->files); i++)
                if (a->files[i].inode != b->files[i].inode ||
                    a->files[i].changed_at.tv_sec != b->files[i].changed_at.tv_sec ||
                    a->files[i].changed_at.tv_nsec != b->files[i].changed_at.tv_nsec)
                        return false;
        return true;
}

void account_cache_put(AccountCache *cache, const SourceStamp *stamp, const AccountAnswer *answer) {
        FOREACH_ELEMENT(file, stamp->files)
                if (llabs(time(NULL) - file->changed_at.tv_sec) < SETTLED_AFTER_SECONDS)
                        return;

        pthread_mutex_lock(&cache->lock);
        if (!stamps_equal(&cache->stamp, stamp))
                cache->n_put = 0;
        cache->stamp = *stamp;
        cache->entries[cache->n_put++ % ENTRIES_MAX] = *answer;
        pthread_mutex_unlock(&cache->lock);
}

bool account_cache_get(AccountCache *cache, const AccountQuery *query, Account *ret) {
        SourceStamp now = source_stamp();
        bool found = false;

        pthread_mutex_lock(&cache->lock);
        size_t count = stamps_equal(&cache->stamp, &now) ? cache->n_put : 0;
        for (size_t i = 0; !found && i < count && i < ENTRIES_MAX; i++) {
                found = account_query_equal(&cache->entries[i].query, query);
                if (found)
                        *ret = cache->entries[i].account;
        }
        pthread_mutex_unlock(&cache->lock);
        return found;
}
