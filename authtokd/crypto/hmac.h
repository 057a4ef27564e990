#pragma once

/* The secret for HS256, which the administrator shares with the services that check tokens. */

#include "authtokd/crypto/key.h"

/* RFC 7518, 3.2: no shorter than the hash. */
#define HMAC_SECRET_MIN 32

typedef struct HmacSecret {
        uint8_t bytes[KEY_SECRET_MAX + 3];
        size_t size;
} HmacSecret;

/* Takes the file's bytes, but for a line ending at the end. Returns NULL, or what is wrong. */
const char *hmac_secret_read(const char *path, HmacSecret *ret);
void hmac_secret_wipe(HmacSecret *secret);
