/* Ed25519 (RFC 8037). The secret is the seed. */

#include <sodium.h>

#include "authtokd/crypto/key.h"
#include "common/token/secrets.h"
#include "common/util/macros.h"

typedef struct Pair {
        uint8_t public_key[crypto_sign_PUBLICKEYBYTES], secret_key[crypto_sign_SECRETKEYBYTES];
} Pair;

static bool generate(Key *key) {
        key->secret_size = crypto_sign_SEEDBYTES;
        randombytes_buf(key->secret, key->secret_size);
        return true;
}

static bool prepare(Key *key) {
        Pair *pair = key->secret_size == crypto_sign_SEEDBYTES ? malloc(sizeof *pair) : NULL;

        key->prepared = pair;
        return pair && crypto_sign_seed_keypair(pair->public_key, pair->secret_key, key->secret) == 0;
}

static void release(void *pair) {
        explicit_bzero(pair, sizeof(Pair));
        free(pair);
}

static bool sign(const Key *key, const uint8_t *data, size_t size, Signature *ret) {
        const Pair *pair = key->prepared;

        ret->size = crypto_sign_BYTES;
        return crypto_sign_detached(ret->bytes, NULL, data, size, pair->secret_key) == 0;
}

static bool verify(const Key *key, const uint8_t *data, size_t size, const Signature *signature) {
        const Pair *pair = key->prepared;

        return signature->size == crypto_sign_BYTES &&
               crypto_sign_verify_detached(signature->bytes, data, size, pair->public_key) == 0;
}

static json_t *public_jwk(const Key *key) {
        const Pair *pair = key->prepared;

        return json_pack("{ss ss so}", "kty", "OKP", "crv", "Ed25519", "x",
                         json_base64url(pair->public_key, sizeof pair->public_key));
}

const Algorithm algorithm_eddsa = { "EdDSA", generate, prepare, release, sign, verify, public_jwk };
