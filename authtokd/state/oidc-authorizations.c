#include "authtokd/state/oidc-authorizations.h"

#include <pthread.h>
#include <sys/queue.h>

#define PER_ORIGIN 32
#define PER_UID 256
#define UNPRIVILEGED 768

typedef struct Entry {
        TAILQ_ENTRY(Entry) link;
        Digest key; /* So that the time a search takes says nothing of an ID. */
        Handshake handshake;
} Entry;

struct Handshakes {
        pthread_mutex_t lock;
        TAILQ_HEAD(, Entry) entries; /* Oldest first. */
};

void handshake_wipe(Handshake *handshake) {
        explicit_bzero(handshake, sizeof *handshake);
}

Handshakes *handshakes_new(void) {
        Handshakes *handshakes = malloc(sizeof *handshakes);

        if (handshakes) {
                pthread_mutex_init(&handshakes->lock, NULL);
                TAILQ_INIT(&handshakes->entries);
        }
        return handshakes;
}

static void drop(Handshakes *handshakes, Entry *entry) {
        TAILQ_REMOVE(&handshakes->entries, entry, link);
        handshake_wipe(&entry->handshake);
        free(entry);
}

static void drop_expired(Handshakes *handshakes, usec_t now) {
        for (Entry *entry = TAILQ_FIRST(&handshakes->entries), *next; entry; entry = next) {
                next = TAILQ_NEXT(entry, link);
                if (entry->handshake.expires_at <= now)
                        drop(handshakes, entry);
        }
}

void handshakes_free(Handshakes *handshakes) {
        if (handshakes)
                drop_expired(handshakes, INT64_MAX);
        free(handshakes);
}

static size_t count_from(Handshakes *handshakes, const Handshake *like, Entry **ret_oldest) {
        size_t count = 0;
        Entry *entry;

        TAILQ_FOREACH(entry, &handshakes->entries, link)
                if (entry->handshake.uid == like->uid && streq(entry->handshake.network, like->network) &&
                    count++ == 0)
                        *ret_oldest = entry;
        return count;
}

static bool make_room(Handshakes *handshakes, const Handshake *new) {
        size_t n_all = 0, n_uid = 0;
        Entry *entry, *victim = NULL, *oldest = NULL;

        TAILQ_FOREACH(entry, &handshakes->entries, link) {
                n_all++;
                n_uid += entry->handshake.uid == new->uid;
        }

        size_t most = count_from(handshakes, new, &victim);
        if (most < PER_ORIGIN && n_uid < PER_UID && (new->uid == 0 || n_all < UNPRIVILEGED))
                return true;

        TAILQ_FOREACH(entry, &handshakes->entries, link) {
                size_t count = entry->handshake.uid == new->uid
                                       ? count_from(handshakes, &entry->handshake, &oldest)
                                       : 0;

                if (count > most) {
                        most = count;
                        victim = oldest;
                }
        }
        if (victim)
                drop(handshakes, victim);
        return most > 0;
}

Verdict handshakes_add(Handshakes *handshakes, const Handshake *handshake, usec_t now) {
        pthread_mutex_lock(&handshakes->lock);
        drop_expired(handshakes, now);

        Entry *entry = make_room(handshakes, handshake) ? malloc(sizeof *entry) : NULL;
        if (entry) {
                entry->key = digest_of(handshake->id);
                entry->handshake = *handshake;
                TAILQ_INSERT_TAIL(&handshakes->entries, entry, link);
        }
        pthread_mutex_unlock(&handshakes->lock);
        return entry ? VERDICT_OK : VERDICT_BUSY;
}

/* Takes the lock, whatever it finds. */
static Entry *lock_and_find(Handshakes *handshakes, const char *id, usec_t now) {
        Digest key = digest_of(id);
        Entry *entry;

        pthread_mutex_lock(&handshakes->lock);
        drop_expired(handshakes, now);
        TAILQ_FOREACH(entry, &handshakes->entries, link)
                if (digest_equal(&entry->key, &key))
                        break;
        return entry;
}

bool handshakes_find(Handshakes *handshakes, const char *id, usec_t now, Handshake *ret) {
        const Entry *entry = lock_and_find(handshakes, id, now);

        if (entry)
                *ret = entry->handshake;
        pthread_mutex_unlock(&handshakes->lock);
        return entry;
}

bool handshakes_claim(Handshakes *handshakes, const char *id, usec_t now, Handshake *ret) {
        Entry *entry = lock_and_find(handshakes, id, now);
        bool due = entry && entry->handshake.next_try_at <= now;

        if (due) {
                entry->handshake.next_try_at = INT64_MAX;
                *ret = entry->handshake;
        }
        pthread_mutex_unlock(&handshakes->lock);
        return due;
}

void handshakes_update(Handshakes *handshakes, const Handshake *handshake) {
        Entry *entry = lock_and_find(handshakes, handshake->id, 0);

        if (entry)
                entry->handshake = *handshake;
        pthread_mutex_unlock(&handshakes->lock);
}

bool handshakes_remove(Handshakes *handshakes, const char *id) {
        Entry *entry = lock_and_find(handshakes, id, 0);
        bool found = entry;

        if (found)
                drop(handshakes, entry);
        pthread_mutex_unlock(&handshakes->lock);
        return found;
}
