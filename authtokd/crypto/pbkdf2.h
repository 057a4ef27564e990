#pragma once

/* Imported hashes of PBKDF2, and of scrypt, which is built on it. Neither has one spelling, so this reads
 * those of Django, Werkzeug, passlib and OpenLDAP, and the PHC string format. */

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#define PBKDF2_SALT_MAX 128
#define PBKDF2_KEY_MAX 64

typedef enum Derivation {
        DERIVATION_PBKDF2_SHA1,
        DERIVATION_PBKDF2_SHA256,
        DERIVATION_PBKDF2_SHA512,
        DERIVATION_SCRYPT
} Derivation;

typedef struct DerivedKey {
        Derivation derivation;
        int64_t rounds;  /* PBKDF2's. */
        int64_t n, r, p; /* scrypt's. */
        uint8_t salt[PBKDF2_SALT_MAX], key[PBKDF2_KEY_MAX];
        size_t salt_size, key_size;
} DerivedKey;

/* Whether the hash starts as one of the spellings does. It may still be damaged. */
bool pbkdf2_recognize(const char *hash, Derivation *ret);

/* Does not judge the cost. */
bool pbkdf2_parse(const char *hash, DerivedKey *ret);

/* PBKDF2 runs all its rounds again for each digest's length of key. */
int64_t pbkdf2_total_rounds(const DerivedKey *key);

/* Returns 0, or -1 with errno: EINVAL for a wrong password, ENOMEM if it could not be computed. */
int pbkdf2_verify(const char *password, const DerivedKey *key);
