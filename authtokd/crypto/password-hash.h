#pragma once

/* Argon2id, and what an import brought (see imported-hash.h). Each hash runs at the lowest priority, so that
 * it takes no processor from a token login. */

#include "authtokd/base/verdict.h"

#include <stdint.h>

#define PASSWORD_HASH_SIZE 256

/* Django's label for a bcrypt hash of the password's SHA-256 in hex. */
#define BCRYPT_SHA256_LABEL "bcrypt_sha256$"

typedef struct HashCost {
        int64_t memory_mib, passes;
} HashCost;

Verdict password_hash_make(const char *password, HashCost cost, char ret[PASSWORD_HASH_SIZE]);

/* Gives VERDICT_OK or VERDICT_WRONG_PASSWORD. A lack of memory is a fault, and no wrong password. */
Verdict password_hash_verify(const char *password, const char *hash);

bool password_hash_is_weaker(const char *hash, HashCost cost);

/* As password_hash_verify(), and then does the work by which that fell short of the cost. No password matches
 * an empty hash. */
Verdict password_hash_verify_padded(const char *password, const char *hash, HashCost cost);
