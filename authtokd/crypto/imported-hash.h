#pragma once

/* Which password hashes of other systems the daemon takes. Anybody can make it compute one, by trying to sign
 * in, so none may take more than about two seconds or 256 MiB. */

#include <stdbool.h>

#include "authtokd/crypto/password-hash.h"

typedef struct HashFault {
        char text[200];
} HashFault;

/* Gives the hash as it is to be stored: without a label that only names its kind, and with Argon2's
 * parameters in libsodium's order. The fault never quotes the hash, which may be a password. */
bool imported_hash_read(const char *given, char ret[PASSWORD_HASH_SIZE], HashFault *ret_fault);
