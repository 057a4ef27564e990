#pragma once

/* Argon2id. Each hash runs at the lowest priority, so that it takes no processor from a token login. */

#include "authtokd/verdict.h"

#include <stdint.h>

#define PASSWORD_HASH_SIZE 128

typedef struct HashCost {
        int64_t memory_mib, passes;
} HashCost;

Verdict password_hash_make(const char *password, HashCost cost, char ret[PASSWORD_HASH_SIZE]);

/* Gives VERDICT_OK or VERDICT_WRONG_PASSWORD. A lack of memory is a fault, and no wrong password. */
Verdict password_hash_verify(const char *password, const char *hash);

bool password_hash_is_weaker(const char *hash, HashCost cost);

/* Does the work by which verifying this hash falls short of the cost. An empty hash falls short by all. */
Verdict password_hash_pad(const char *hash, HashCost cost);
