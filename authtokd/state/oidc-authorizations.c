#include "authtokd/state/oidc-authorizations.h"

#include <pthread.h>
#include <sys/queue.h>

#define PER_ORIGIN 32
#define PER_UID 256
#define UNPRIVILEGED 768

typedef struct Entry {
        TAILQ_ENTRY(Entry) link;
        Digest key; /* So that the time a search takes says nothing of an ID. */
        OidcAuthorization authorization;
} Entry;

struct OidcAuthorizations {
        pthread_mutex_t lock;
        TAILQ_HEAD(, Entry) entries; /* Oldest first. */
};

void oidc_authorization_wipe(OidcAuthorization *authorization) {
        explicit_bzero(authorization, sizeof *authorization);
}

OidcAuthorizations *oidc_authorizations_new(void) {
        OidcAuthorizations *oidc_authorizations = malloc(sizeof *oidc_authorizations);

        if (oidc_authorizations) {
                pthread_mutex_init(&oidc_authorizations->lock, NULL);
                TAILQ_INIT(&oidc_authorizations->entries);
        }
        return oidc_authorizations;
}

static void drop(OidcAuthorizations *oidc_authorizations, Entry *entry) {
        TAILQ_REMOVE(&oidc_authorizations->entries, entry, link);
        oidc_authorization_wipe(&entry->authorization);
        free(entry);
}

static void drop_expired(OidcAuthorizations *oidc_authorizations, usec_t now) {
        for (Entry *entry = TAILQ_FIRST(&oidc_authorizations->entries), *next; entry; entry = next) {
                next = TAILQ_NEXT(entry, link);
                if (entry->authorization.expires_at <= now)
                        drop(oidc_authorizations, entry);
        }
}

void oidc_authorizations_free(OidcAuthorizations *oidc_authorizations) {
        if (oidc_authorizations)
                drop_expired(oidc_authorizations, INT64_MAX);
        free(oidc_authorizations);
}

static size_t count_from(OidcAuthorizations *oidc_authorizations, const OidcAuthorization *like,
                         Entry **ret_oldest) {
        size_t count = 0;
        Entry *entry;

        TAILQ_FOREACH(entry, &oidc_authorizations->entries, link)
                if (entry->authorization.uid == like->uid &&
                    streq(entry->authorization.network, like->network) && count++ == 0)
                        *ret_oldest = entry;
        return count;
}

static bool make_room(OidcAuthorizations *oidc_authorizations, const OidcAuthorization *new) {
        size_t n_all = 0, n_uid = 0;
        Entry *entry, *victim = NULL, *oldest = NULL;

        TAILQ_FOREACH(entry, &oidc_authorizations->entries, link) {
                n_all++;
                n_uid += entry->authorization.uid == new->uid;
        }

        size_t most = count_from(oidc_authorizations, new, &victim);
        if (most < PER_ORIGIN && n_uid < PER_UID && (new->uid == 0 || n_all < UNPRIVILEGED))
                return true;

        TAILQ_FOREACH(entry, &oidc_authorizations->entries, link) {
                size_t count = entry->authorization.uid == new->uid
                                       ? count_from(oidc_authorizations, &entry->authorization, &oldest)
                                       : 0;

                if (count > most) {
                        most = count;
                        victim = oldest;
                }
        }
        if (victim)
                drop(oidc_authorizations, victim);
        return most > 0;
}

Verdict oidc_authorizations_add(OidcAuthorizations *oidc_authorizations,
                                const OidcAuthorization *authorization, usec_t now) {
        pthread_mutex_lock(&oidc_authorizations->lock);
        drop_expired(oidc_authorizations, now);

        Entry *entry = make_room(oidc_authorizations, authorization) ? malloc(sizeof *entry) : NULL;
        if (entry) {
                entry->key = digest_of(authorization->id);
                entry->authorization = *authorization;
                TAILQ_INSERT_TAIL(&oidc_authorizations->entries, entry, link);
        }
        pthread_mutex_unlock(&oidc_authorizations->lock);
        return entry ? VERDICT_OK : VERDICT_BUSY;
}

/* Takes the lock, whatever it finds. */
static Entry *lock_and_find(OidcAuthorizations *oidc_authorizations, const char *id, usec_t now) {
        Digest key = digest_of(id);
        Entry *entry;

        pthread_mutex_lock(&oidc_authorizations->lock);
        drop_expired(oidc_authorizations, now);
        TAILQ_FOREACH(entry, &oidc_authorizations->entries, link)
                if (digest_equal(&entry->key, &key))
                        break;
        return entry;
}

bool oidc_authorizations_find(OidcAuthorizations *oidc_authorizations, const char *id, usec_t now,
                              OidcAuthorization *ret) {
        const Entry *entry = lock_and_find(oidc_authorizations, id, now);

        if (entry)
                *ret = entry->authorization;
        pthread_mutex_unlock(&oidc_authorizations->lock);
        return entry;
}

bool oidc_authorizations_claim(OidcAuthorizations *oidc_authorizations, const char *id, usec_t now,
                               OidcAuthorization *ret) {
        Entry *entry = lock_and_find(oidc_authorizations, id, now);
        bool due = entry && entry->authorization.next_try_at <= now;

        if (due) {
                entry->authorization.next_try_at = INT64_MAX;
                *ret = entry->authorization;
        }
        pthread_mutex_unlock(&oidc_authorizations->lock);
        return due;
}

void oidc_authorizations_update(OidcAuthorizations *oidc_authorizations,
                                const OidcAuthorization *authorization) {
        Entry *entry = lock_and_find(oidc_authorizations, authorization->id, 0);

        if (entry)
                entry->authorization = *authorization;
        pthread_mutex_unlock(&oidc_authorizations->lock);
}

bool oidc_authorizations_remove(OidcAuthorizations *oidc_authorizations, const char *id) {
        Entry *entry = lock_and_find(oidc_authorizations, id, 0);
        bool found = entry;

        if (found)
                drop(oidc_authorizations, entry);
        pthread_mutex_unlock(&oidc_authorizations->lock);
        return found;
}
