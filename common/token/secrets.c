#include "common/token/secrets.h"

#include <sodium.h>
#include <stdio.h>
#include <systemd/sd-id128.h>

#include "common/util/macros.h"

#define VARIANT sodium_base64_VARIANT_URLSAFE_NO_PADDING

Digest digest_of(const char *text) {
        Digest digest;

        crypto_hash_sha256(digest.bytes, (const uint8_t *) text, strlen(text));
        return digest;
}

bool digest_equal(const Digest *a, const Digest *b) {
        return sodium_memcmp(a, b, sizeof *a) == 0;
}

void digest_format(const Digest *digest, char ret[DIGEST_TEXT_SIZE]) {
        base64url_encode(digest, sizeof *digest, ret, DIGEST_TEXT_SIZE);
}

bool digest_parse(const char *text, Digest *ret) {
        size_t length;

        return base64url_decode(text, strlen(text), ret, sizeof *ret, &length) && length == sizeof *ret;
}

void secret_new_refresh_token(Token *ret) {
        uint8_t random[REFRESH_TOKEN_BYTES];
        char *rest = stpcpy(ret->text, REFRESH_TOKEN_PREFIX);

        randombytes_buf(random, sizeof random);
        base64url_encode(random, sizeof random, rest, REFRESH_TOKEN_LENGTH);
        explicit_bzero(random, sizeof random);
        ret->kind = TOKEN_REFRESH;
}

void secret_new_login_token(Token *ret) {
        uint8_t random[LOGIN_TOKEN_RANDOM_SYMBOLS];

        randombytes_buf(random, sizeof random);
        token_format_login(random, ret);
        explicit_bzero(random, sizeof random);
}

void uuid_new(usec_t wall, char ret[UUID_SIZE]) {
        /* The bits after the version hold the fraction of the millisecond, so IDs sort by age. */
        uint64_t head = (uint64_t) (wall / MSEC) << 16 | 0x7000 | (uint64_t) (wall % MSEC * 4096 / MSEC);
        sd_id128_t id;

        randombytes_buf(&id, sizeof id);
        for (size_t i = 0; i < 8; i++)
                id.bytes[i] = (uint8_t) (head >> (56 - 8 * i));
        id.bytes[8] = (id.bytes[8] & 0x3f) | 0x80;
        snprintf(ret, UUID_SIZE, SD_ID128_UUID_FORMAT_STR, SD_ID128_FORMAT_VAL(id));
}

void random_text(char *buffer, size_t size) {
        randombytes_buf(buffer, size);
        for (size_t i = 0; i < size; i++)
                buffer[i] = BASE64URL[(uint8_t) buffer[i] % 64];
        buffer[size - 1] = 0;
}

bool base64url_encode(const void *data, size_t length, char *buffer, size_t size) {
        if (sodium_base64_encoded_len(length, VARIANT) > size)
                return false;
        sodium_bin2base64(buffer, sodium_base64_encoded_len(length, VARIANT), data, length, VARIANT);
        return true;
}

bool base64url_decode(const char *text, size_t length, void *buffer, size_t size, size_t *ret_length) {
        /* libsodium 1.0.18 takes any byte above 127 for an underscore. */
        for (size_t i = 0; i < length; i++)
                if ((uint8_t) text[i] > 127)
                        return false;
        return sodium_base642bin(buffer, size, text, length, NULL, ret_length, NULL, VARIANT) == 0;
}

json_t *json_base64url(const void *data, size_t size) {
        char text[4096];
        json_t *value = base64url_encode(data, size, text, sizeof text) ? json_string(text) : NULL;

        explicit_bzero(text, sizeof text);
        return value;
}
