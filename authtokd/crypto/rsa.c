/* RS256 (RFC 7518, 3.3). The secret is the private key in DER. */

#include <openssl/core_names.h>
#include <openssl/evp.h>
#include <openssl/rsa.h>

#include "authtokd/crypto/key.h"
#include "common/token/secrets.h"

#define BITS 2048

DEFINE_CLEANUP(EVP_PKEY *, EVP_PKEY_free)
DEFINE_CLEANUP(EVP_MD_CTX *, EVP_MD_CTX_free)
DEFINE_CLEANUP(BIGNUM *, BN_free)

static bool generate(Key *key) {
        _cleanup_(EVP_PKEY_freep) EVP_PKEY *pair = EVP_RSA_gen(BITS);
        int size = pair ? i2d_PrivateKey(pair, NULL) : 0;
        uint8_t *out = key->secret;

        key->secret_size = (size_t) size;
        return size > 0 && size <= KEY_SECRET_MAX && i2d_PrivateKey(pair, &out) == size;
}

static bool prepare(Key *key) {
        const uint8_t *in = key->secret;

        key->prepared = d2i_PrivateKey(EVP_PKEY_RSA, NULL, &in, (long) key->secret_size);
        return key->prepared && EVP_PKEY_get_bits(key->prepared) >= BITS;
}

static void release(void *pair) {
        EVP_PKEY_free(pair);
}

static bool sign(const Key *key, const uint8_t *data, size_t size, Signature *ret) {
        _cleanup_(EVP_MD_CTX_freep) EVP_MD_CTX *context = EVP_MD_CTX_new();

        ret->size = sizeof ret->bytes;
        return context && EVP_DigestSignInit(context, NULL, EVP_sha256(), NULL, key->prepared) == 1 &&
               EVP_DigestSign(context, ret->bytes, &ret->size, data, size) == 1;
}

bool sha256_signature_is_good(EVP_PKEY *key, const uint8_t *data, size_t size, const Signature *signature) {
        _cleanup_(EVP_MD_CTX_freep) EVP_MD_CTX *context = EVP_MD_CTX_new();

        return context && EVP_DigestVerifyInit(context, NULL, EVP_sha256(), NULL, key) == 1 &&
               EVP_DigestVerify(context, signature->bytes, signature->size, data, size) == 1;
}

static bool verify(const Key *key, const uint8_t *data, size_t size, const Signature *signature) {
        return sha256_signature_is_good(key->prepared, data, size, signature);
}

static json_t *parameter(const Key *key, const char *name) {
        _cleanup_(BN_freep) BIGNUM *number = NULL;
        uint8_t bytes[SIGNATURE_MAX];

        if (EVP_PKEY_get_bn_param(key->prepared, name, &number) != 1 || BN_num_bytes(number) > SIGNATURE_MAX)
                return NULL;
        return json_base64url(bytes, (size_t) BN_bn2bin(number, bytes));
}

static json_t *public_jwk(const Key *key) {
        return json_pack("{ss so so}", "kty", "RSA", "n", parameter(key, OSSL_PKEY_PARAM_RSA_N), "e",
                         parameter(key, OSSL_PKEY_PARAM_RSA_E));
}

const Algorithm algorithm_rs256 = { "RS256", generate, prepare, release, sign, verify, public_jwk };
