#include "authtokd/crypto/hmac.h"

#include <errno.h>
#include <fcntl.h>
#include <sodium.h>

const char *hmac_secret_read(const char *path, HmacSecret *ret) {
        _cleanup_(closep) int fd = open(path, O_RDONLY | O_CLOEXEC | O_NONBLOCK);
        ssize_t size = fd < 0 ? -1 : read(fd, ret->bytes, sizeof ret->bytes);

        if (size < 0)
                return strerror(errno);
        if (size > 0 && ret->bytes[size - 1] == '\n')
                size -= size > 1 && ret->bytes[size - 2] == '\r' ? 2 : 1;

        ret->size = (size_t) size;
        return size < HMAC_SECRET_MIN ? "it is too short" : size > KEY_SECRET_MAX ? "it is too long" : NULL;
}

void hmac_secret_wipe(HmacSecret *secret) {
        explicit_bzero(secret, sizeof *secret);
}

static bool prepare(Key *key) {
        return key->secret_size >= HMAC_SECRET_MIN;
}

static bool sign(const Key *key, const uint8_t *data, size_t size, Signature *ret) {
        crypto_auth_hmacsha256_state state;

        ret->size = crypto_auth_hmacsha256_BYTES;
        bool good = crypto_auth_hmacsha256_init(&state, key->secret, key->secret_size) == 0 &&
                    crypto_auth_hmacsha256_update(&state, data, size) == 0 &&
                    crypto_auth_hmacsha256_final(&state, ret->bytes) == 0;
        explicit_bzero(&state, sizeof state);
        return good;
}

static bool verify(const Key *key, const uint8_t *data, size_t size, const Signature *signature) {
        Signature expected;
        bool good = sign(key, data, size, &expected) && signature->size == expected.size &&
                    sodium_memcmp(signature->bytes, expected.bytes, expected.size) == 0;

        explicit_bzero(&expected, sizeof expected);
        return good;
}

const Algorithm algorithm_hs256 = { "HS256", .prepare = prepare, .sign = sign, .verify = verify };
