#pragma once

/* The daemon's signing keys, and its sealing key. They are kept in a file of their own, so that the store
 * holds no secret. One EdDSA key always signs, for prompts; beside it, one of the configured algorithm. Any
 * thread may call these, but only one at a time those that write the file. Times are Unix seconds. */

#include "authtokd/base/verdict.h"
#include "authtokd/crypto/hmac.h"
#include "authtokd/crypto/jws.h"
#include "authtokd/crypto/seal.h"

typedef struct Keyring Keyring;

/* Makes the first key if there is no file. Never replaces a file that it cannot read. */
Keyring *keyring_open(const char *folder, int64_t now);
void keyring_free(Keyring *keyring);

typedef struct KeyPolicy {
        const Algorithm *algorithm;
        const HmacSecret *secret; /* For HS256. */
        bool rotate;              /* Replace even the keys that fit the policy. */
        bool drop_old;
        int64_t now;
} KeyPolicy;

bool keyring_signs_with(Keyring *keyring, const HmacSecret *secret);

/* Whether keyring_update() would change anything. */
bool keyring_needs_update(Keyring *keyring, const KeyPolicy *policy);

/* Makes the keys that are missing, keeps those that stop signing until retires_at, and drops those whose
 * time is up. Fails with -ENOSPC if too many are waiting to retire. */
int keyring_update(Keyring *keyring, const KeyPolicy *policy, int64_t retires_at);

/* Makes the sealing key and writes the file, unless there is one. No rotation replaces it. */
int keyring_add_sealing_key(Keyring *keyring);
void keyring_get_sealing_key(Keyring *keyring, SealingKey *ret);

/* As jws_sign(), with the key that signs for this algorithm. */
int keyring_sign(Keyring *keyring, const Algorithm *algorithm, const json_t *claims, Token *ret);

/* Checks the signature with the key that the header names. */
Verdict keyring_verify(Keyring *keyring, const Jws *jws);

/* Checks only that the key is still here. */
Verdict keyring_has_key(Keyring *keyring, const Jws *jws);

typedef Verdict KeyVisitor(const Key *key, void *userdata);
Verdict keyring_list(Keyring *keyring, int64_t now, KeyVisitor *visit, void *userdata);
