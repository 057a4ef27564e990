#pragma once

/* Sealing a secret that the daemon must read again, so that the store does not give it away: libsodium's
 * XChaCha20-Poly1305, in base64url with the nonce first. A sealed secret opens only for the owner that it was
 * sealed for. */

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#define SEALABLE_MAX 32
#define SEALED_SIZE 100

typedef struct SealingKey {
        bool exists;
        uint8_t bytes[32];
} SealingKey;

void sealing_key_generate(SealingKey *ret);
void sealing_key_wipe(SealingKey *key);

bool seal(const SealingKey *key, const char *owner, const void *secret, size_t size, char ret[SEALED_SIZE]);

/* Fails unless the secret has exactly this size. */
bool unseal(const SealingKey *key, const char *owner, const char *sealed, void *ret_secret, size_t size);
