#include "authtokd/state/sliding-windows.h"

#include <pthread.h>
#include <sodium.h>

#include "common/util/macros.h"

/* Each key has one bucket, picked by a keyed hash, and takes the place of its longest idle entry. Uids,
 * subjects and users have buckets of their own, so that no flood of another kind pushes one out. */
#define WAYS 8
#define UID_BUCKETS 128
#define ADDRESS_BUCKETS 512
#define SUBJECT_BUCKETS 512
#define USER_BUCKETS 512

/* The times of the charges within one window, oldest first. */
typedef struct Log {
        usec_t *times;
        size_t count;
} Log;

typedef struct Entry {
        WindowKey key;
        Log logs[N_LIMITS];
        usec_t last_seen, credit_until;
} Entry;

struct SlidingWindows {
        pthread_mutex_t lock;
        uint8_t hash_key[crypto_shorthash_KEYBYTES];
        Entry *buckets[UID_BUCKETS + ADDRESS_BUCKETS + SUBJECT_BUCKETS + USER_BUCKETS][WAYS];
};

SlidingWindows *windows_new(void) {
        SlidingWindows *windows = calloc(1, sizeof *windows);

        if (windows) {
                pthread_mutex_init(&windows->lock, NULL);
                crypto_shorthash_keygen(windows->hash_key);
        }
        return windows;
}

static void entry_free(Entry *entry) {
        if (entry)
                FOREACH_ELEMENT(log, entry->logs)
                        free(log->times);
        free(entry);
}

void windows_free(SlidingWindows *windows) {
        if (windows)
                FOREACH_ELEMENT(bucket, windows->buckets)
                        FOREACH_ELEMENT(entry, *bucket)
                                entry_free(*entry);
        free(windows);
}

static Entry **bucket_of(SlidingWindows *windows, const WindowKey *key) {
        uint64_t hash;

        crypto_shorthash((uint8_t *) &hash, (const uint8_t *) key->network, strlen(key->network),
                         windows->hash_key);
        hash += key->uid;
        if (key->uid == WINDOW_USER && !isempty(key->network))
                return windows
                        ->buckets[UID_BUCKETS + ADDRESS_BUCKETS + SUBJECT_BUCKETS + hash % USER_BUCKETS];
        if (key->uid == WINDOW_SUBJECT)
                return windows->buckets[UID_BUCKETS + ADDRESS_BUCKETS + hash % SUBJECT_BUCKETS];
        return windows
                ->buckets[isempty(key->network) ? hash % UID_BUCKETS : UID_BUCKETS + hash % ADDRESS_BUCKETS];
}

static Entry *find(SlidingWindows *windows, const WindowKey *key, usec_t now, bool create) {
        Entry **bucket = bucket_of(windows, key), **idlest = bucket;

        for (Entry **slot = bucket; slot < bucket + WAYS; slot++) {
                if (*slot && (*slot)->key.uid == key->uid && streq((*slot)->key.network, key->network)) {
                        (*slot)->last_seen = now;
                        return *slot;
                }
                if (!*slot || (*idlest && (*slot)->last_seen < (*idlest)->last_seen))
                        idlest = slot;
        }
        if (!create)
                return NULL;

        entry_free(*idlest);
        *idlest = malloc(sizeof **idlest);
        if (*idlest)
                **idlest = (Entry){ .key = *key, .last_seen = now };
        return *idlest;
}

static void log_remove(Log *log, size_t first, size_t count) {
        log->count -= count;
        if (count > 0)
                memmove(log->times + first, log->times + first + count,
                        (log->count - first) * sizeof *log->times);
}

static usec_t log_wait(Log *log, const Charge *charge) {
        size_t n_old = 0, limit = (size_t) charge->window.count;

        while (n_old < log->count && log->times[n_old] + charge->window.span <= charge->now)
                n_old++;
        log_remove(log, 0, n_old);
        if (log->count < limit)
                return 0;

        usec_t wait = log->times[log->count - limit] + charge->window.span - charge->now;
        return wait > 0 ? wait : 1;
}

static bool log_append(Log *log, usec_t now) {
        usec_t *times = reallocarray(log->times, log->count + 1, sizeof *times);

        if (!times)
                return false;
        log->times = times;
        log->times[log->count++] = now;
        return true;
}

static usec_t admit(SlidingWindows *windows, const Charge *charge, bool take) {
        if (charge->window.count == 0)
                return 0;

        pthread_mutex_lock(&windows->lock);
        Entry *entry = find(windows, &charge->key, charge->now, take);
        usec_t wait = entry ? log_wait(&entry->logs[charge->limit], charge) : 0;

        /* What cannot be counted for lack of memory is not let in. */
        if (wait == 0 && take && (!entry || !log_append(&entry->logs[charge->limit], charge->now)))
                wait = SECOND;
        pthread_mutex_unlock(&windows->lock);
        return wait;
}

usec_t windows_peek(SlidingWindows *windows, const Charge *charge) {
        return admit(windows, charge, false);
}

usec_t windows_charge(SlidingWindows *windows, const Charge *charge) {
        return admit(windows, charge, true);
}

void windows_refund(SlidingWindows *windows, const Charge *charge) {
        pthread_mutex_lock(&windows->lock);
        Entry *entry = find(windows, &charge->key, charge->now, false);

        for (size_t i = 0; entry && i < entry->logs[charge->limit].count; i++)
                if (entry->logs[charge->limit].times[i] == charge->now) {
                        log_remove(&entry->logs[charge->limit], i, 1);
                        break;
                }
        pthread_mutex_unlock(&windows->lock);
}

void windows_give_credit(SlidingWindows *windows, const WindowKey *key, usec_t now, usec_t lifetime) {
        pthread_mutex_lock(&windows->lock);
        Entry *entry = find(windows, key, now, true);

        if (entry)
                entry->credit_until = now + lifetime;
        pthread_mutex_unlock(&windows->lock);
}

bool windows_take_credit(SlidingWindows *windows, const WindowKey *key, usec_t now) {
        pthread_mutex_lock(&windows->lock);
        Entry *entry = find(windows, key, now, false);
        bool good = entry && now < entry->credit_until;

        if (good)
                entry->credit_until = 0;
        pthread_mutex_unlock(&windows->lock);
        return good;
}
