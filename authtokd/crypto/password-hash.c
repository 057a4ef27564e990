#include "authtokd/crypto/password-hash.h"

#include <crypt.h>
#include <errno.h>
#include <pthread.h>
#include <sodium.h>
#include <stdatomic.h>
#include <sys/resource.h>
#include <time.h>

#include "authtokd/base/log.h"
#include "authtokd/crypto/pbkdf2.h"

#define PREFIX "$argon2id$v=19$m="

_Static_assert(PASSWORD_HASH_SIZE >= crypto_pwhash_argon2id_STRBYTES, "a hash must fit");

typedef struct Job {
        const char *password, *hash_to_verify;
        HashCost cost;
        char *hash_to_make;
        int error;
        int64_t nanoseconds; /* Of the processor's. */
} Job;

/* What a pass over one MiB took in the latest padding, or 0. */
static _Atomic int64_t nanoseconds_per_mib;

static int verify_with_libcrypt(const char *password, const char *hash) {
        struct crypt_data work = {};
        const char *result = crypt_rn(password, hash, &work, sizeof work);
        bool same =
                result && strlen(result) == strlen(hash) && sodium_memcmp(result, hash, strlen(hash)) == 0;

        /* ERANGE says that the password is longer than any that it could have hashed. */
        if (result || errno != ENOMEM)
                errno = EINVAL;
        explicit_bzero(&work, sizeof work);
        return same ? 0 : -1;
}

static int verify_bcrypt_sha256(const char *password, const char *hash) {
        uint8_t digest[crypto_hash_sha256_BYTES];
        char hex[2 * sizeof digest + 1];

        crypto_hash_sha256(digest, (const uint8_t *) password, strlen(password));
        int r = verify_with_libcrypt(sodium_bin2hex(hex, sizeof hex, digest, sizeof digest), hash);
        explicit_bzero(digest, sizeof digest);
        explicit_bzero(hex, sizeof hex);
        return r;
}

static int verify(const char *password, const char *hash) {
        DerivedKey key;

        if (startswith(hash, PREFIX))
                return crypto_pwhash_str_verify(hash, password, strlen(password));
        if (startswith(hash, BCRYPT_SHA256_LABEL))
                return verify_bcrypt_sha256(password, hash + strlen(BCRYPT_SHA256_LABEL));
        return pbkdf2_parse(hash, &key) ? pbkdf2_verify(password, &key)
                                        : verify_with_libcrypt(password, hash);
}

static void *compute(void *userdata) {
        Job *job = userdata;
        struct timespec spent;
        int r;

        /* On Linux this applies to the calling thread alone. */
        (void) setpriority(PRIO_PROCESS, 0, PRIO_MAX - 1);

        errno = 0;
        if (job->hash_to_verify)
                r = verify(job->password, job->hash_to_verify);
        else
                r = crypto_pwhash_argon2id_str(job->hash_to_make, job->password, strlen(job->password),
                                               (unsigned long long) job->cost.passes,
                                               (size_t) job->cost.memory_mib << 20);
        job->error = r == 0 ? 0 : errno ?: EINVAL;

        clock_gettime(CLOCK_THREAD_CPUTIME_ID, &spent);
        job->nanoseconds = (int64_t) spent.tv_sec * 1000000000 + spent.tv_nsec;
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

/* In passes over one MiB. A hash of another kind has only its time to go by. */
static int64_t work_of(const Job *job) {
        HashCost cost = cost_of(job->hash_to_verify);
        int64_t rate = nanoseconds_per_mib;

        return cost.passes > 0 ? cost.memory_mib * cost.passes : rate > 0 ? job->nanoseconds / rate : 0;
}

Verdict password_hash_verify_padded(const char *password, const char *hash, HashCost cost) {
        Job job = { password, .hash_to_verify = hash };
        char unused[PASSWORD_HASH_SIZE];

        Verdict verdict = isempty(hash) ? VERDICT_WRONG_PASSWORD : run(&job);
        Job padding = { "", .cost = { cost.memory_mib - work_of(&job) / cost.passes, cost.passes },
                        .hash_to_make = unused };
        if (verdict == VERDICT_FAULT || padding.cost.memory_mib <= 0)
                return verdict;

        TRY(run(&padding));
        nanoseconds_per_mib = padding.nanoseconds / (padding.cost.memory_mib * cost.passes);
        return verdict;
}
