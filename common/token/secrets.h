#pragma once

/* Randomness, digests and base64url, all from libsodium. */

#include <stdbool.h>
#include <stddef.h>

#include "common/token/token.h"
#include "common/util/duration.h"
#include "common/util/json.h"

#define UUID_SIZE 37

typedef struct Digest {
        uint8_t bytes[32];
} Digest;

/* SHA-256. A token has too many random bits to be guessed from its digest, so it needs no slow hash. */
Digest digest_of(const char *text);
bool digest_equal(const Digest *a, const Digest *b);

/* In base64url. */
void digest_format(const Digest *digest, char ret[DIGEST_TEXT_SIZE]);
bool digest_parse(const char *text, Digest *ret);

void secret_new_login_token(Token *ret);
void secret_new_refresh_token(Token *ret);

/* A UUIDv7 (RFC 9562). */
void uuid_new(usec_t wall, char ret[UUID_SIZE]);

/* Fills the buffer with random base64url characters, and ends it with NUL. */
void random_text(char *buffer, size_t size);

/* Without padding. Returns false if the buffer is too small. */
bool base64url_encode(const void *data, size_t length, char *buffer, size_t size);

/* Takes only the one spelling that base64url_encode() gives. */
bool base64url_decode(const char *text, size_t length, void *buffer, size_t size, size_t *ret_length);

/* For a member of a JWK. Returns NULL for 3 KiB or more. */
json_t *json_base64url(const void *data, size_t size);
