#pragma once

/* Which password hashes of other systems the daemon takes. Anybody can make it compute one, by trying to sign
 * in, so none may take much more than a second or 256 MiB. */

#include <stdbool.h>

typedef struct HashFault {
        char text[200];
} HashFault;

/* The fault never quotes the hash, which may be a password. */
bool imported_hash_check(const char *hash, HashFault *ret_fault);
