#pragma once

/* The daemon's signing keys. They are kept in a file of their own, so that the store holds no secret. */

#include "authtokd/crypto/jws.h"
#include "authtokd/verdict.h"

typedef struct Keyring Keyring;

/* Makes the first key if there is no file. Never replaces a file that it cannot read. */
Keyring *keyring_open(const char *folder, int64_t now_seconds);
void keyring_free(Keyring *keyring);

/* As jws_sign(), with the newest key. */
int keyring_sign(Keyring *keyring, const json_t *claims, Token *ret);

/* Checks the signature with the key that the header names. */
Verdict keyring_verify(Keyring *keyring, const Jws *jws);

/* Checks only that the key is still here. */
Verdict keyring_has_key(Keyring *keyring, const Jws *jws);
