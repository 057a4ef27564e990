#include "authtokd/crypto/password-hash.h"

#include <errno.h>
#include <pthread.h>
#include <sodium.h>
#include <sys/resource.h>

#include "authtokd/log.h"

#define PREFIX "$argon2id$v=19$m="

_Static_assert(PASSWORD_HASH_SIZE >= crypto_pwhash_argon2id_STRBYTES, "a hash must fit");

typedef struct Job {
        const char *password, *hash_to_verify;
        HashCost cost;
        char *hash_to_make;
        int error;
} Job;

static void *compute(void *userdata) {
        Job *job = userdata;
        int r;

        /* On Linux this applies to the calling thread alone. */
        (void) setpriority(PRIO_PROCESS, 0, PRIO_MAX - 1);

        errno = 0;
        if (job->hash_to_verify)
                r = crypto_pwhash_str_verify(job->hash_to_verify, job->password, strlen(job->password));
        else
                r = crypto_pwhash_argon2id_str(job->hash_to_make, job->password, strlen(job->password),
                                               (unsigned long long) job->cost.passes,
                                               (size_t) job->cost.memory_mib << 20);
        job->error = r == 0 ? 0 : errno ?: EINVAL;
        return NULL;
}

/* On a thread of its own, because a thread cannot get its priority back, and the caller goes on to hold the
 * store's write lock. */
static Verdict run(Job *job) {
        pthread_t thread;

        int r = pthread_create(&thread, NULL, compute, job);
        if (r == 0)
                pthread_join(thread, NULL);
        else
                job->error = r;

        if (job->error == 0)
                return VERDICT_OK;
        if (job->error == EINVAL && job->hash_to_verify)
                return VERDICT_WRONG_PASSWORD;
        log_errno(job->error, "Cannot hash a password: %m");
        return VERDICT_FAULT;
}

Verdict password_hash_make(const char *password, HashCost cost, char ret[PASSWORD_HASH_SIZE]) {
        return run(&(Job){ password, .cost = cost, .hash_to_make = ret });
}

Verdict password_hash_verify(const char *password, const char *hash) {
        return run(&(Job){ password, .hash_to_verify = hash });
}

/* Nothing, for a hash of another kind. */
static HashCost cost_of(const char *hash) {
        char *rest;

        if (!startswith(hash, PREFIX))
                return (HashCost){};
        int64_t memory_kib = strtoll(hash + strlen(PREFIX), &rest, 10);
        return (HashCost){ memory_kib / 1024,
                           startswith(rest, ",t=") ? strtoll(rest + strlen(",t="), NULL, 10) : 0 };
}

/* libsodium's own test would also replace a hash that is stronger. */
bool password_hash_is_weaker(const char *hash, HashCost cost) {
        return cost_of(hash).memory_mib < cost.memory_mib || cost_of(hash).passes < cost.passes;
}

Verdict password_hash_pad(const char *hash, HashCost cost) {
        HashCost spent = cost_of(hash);
        char unused[PASSWORD_HASH_SIZE];

        cost.memory_mib -= spent.memory_mib * spent.passes / cost.passes;
        return cost.memory_mib > 0 ? password_hash_make("", cost, unused) : VERDICT_OK;
}
