#include "authtokd/crypto/jwk.h"

#include <openssl/core_names.h>
#include <openssl/ec.h>
#include <openssl/evp.h>
#include <openssl/param_build.h>
#include <sodium.h>

#include "common/token/secrets.h"

#define RSA_BITS_MIN 2048
#define P256_BYTES 32
#define KEYS_MAX 32

DEFINE_CLEANUP(EVP_PKEY *, EVP_PKEY_free)
DEFINE_CLEANUP(EVP_PKEY_CTX *, EVP_PKEY_CTX_free)
DEFINE_CLEANUP(OSSL_PARAM_BLD *, OSSL_PARAM_BLD_free)
DEFINE_CLEANUP(OSSL_PARAM *, OSSL_PARAM_free)
DEFINE_CLEANUP(ECDSA_SIG *, ECDSA_SIG_free)
DEFINE_CLEANUP(BIGNUM *, BN_free)

/* Returns the length, or 0. */
static size_t member(const json_t *jwk, const char *name, uint8_t *buffer, size_t size) {
        const char *text = json_text(jwk, name);
        size_t length;

        return base64url_decode(text, strlen(text), buffer, size, &length) ? length : 0;
}

static BIGNUM *number(const json_t *jwk, const char *name) {
        uint8_t bytes[SIGNATURE_MAX + 1];
        size_t length = member(jwk, name, bytes, sizeof bytes);

        return length > 0 ? BN_bin2bn(bytes, (int) length, NULL) : NULL;
}

static EVP_PKEY *build_key(const char *type, OSSL_PARAM_BLD *builder) {
        _cleanup_(EVP_PKEY_CTX_freep) EVP_PKEY_CTX *context = EVP_PKEY_CTX_new_from_name(NULL, type, NULL);
        _cleanup_(OSSL_PARAM_freep) OSSL_PARAM *parameters = OSSL_PARAM_BLD_to_param(builder);
        EVP_PKEY *key = NULL;

        if (context && parameters && EVP_PKEY_fromdata_init(context) == 1)
                EVP_PKEY_fromdata(context, &key, EVP_PKEY_PUBLIC_KEY, parameters);
        return key;
}

static bool verify_with(EVP_PKEY *key, const Jws *jws, const Signature *signature) {
        return sha256_signature_is_good(key, (const uint8_t *) jws->text, jws->signed_size, signature);
}

static bool verify_rsa(const json_t *jwk, const Jws *jws) {
        _cleanup_(OSSL_PARAM_BLD_freep) OSSL_PARAM_BLD *builder = OSSL_PARAM_BLD_new();
        _cleanup_(BN_freep) BIGNUM *n = number(jwk, "n"), *e = number(jwk, "e");

        if (!builder || !n || !e || BN_num_bits(n) < RSA_BITS_MIN || BN_num_bits(e) < 2 ||
            !OSSL_PARAM_BLD_push_BN(builder, OSSL_PKEY_PARAM_RSA_N, n) ||
            !OSSL_PARAM_BLD_push_BN(builder, OSSL_PKEY_PARAM_RSA_E, e))
                return false;

        _cleanup_(EVP_PKEY_freep) EVP_PKEY *key = build_key("RSA", builder);
        return key && verify_with(key, jws, &jws->signature);
}

/* A JWS has r and s side by side, and OpenSSL wants them in DER. */
static bool signature_to_der(const Signature *raw, Signature *ret) {
        _cleanup_(BN_freep) BIGNUM *r = BN_bin2bn(raw->bytes, P256_BYTES, NULL),
                                   *s = BN_bin2bn(raw->bytes + P256_BYTES, P256_BYTES, NULL);
        _cleanup_(ECDSA_SIG_freep) ECDSA_SIG *pair = ECDSA_SIG_new();
        uint8_t *out = ret->bytes;

        if (!r || !s || !pair || ECDSA_SIG_set0(pair, TAKE(r), TAKE(s)) != 1)
                return false;
        int size = i2d_ECDSA_SIG(pair, &out);
        ret->size = (size_t) size;
        return size > 0;
}

static bool verify_p256(const json_t *jwk, const Jws *jws) {
        _cleanup_(OSSL_PARAM_BLD_freep) OSSL_PARAM_BLD *builder = OSSL_PARAM_BLD_new();
        uint8_t point[1 + 2 * P256_BYTES] = { POINT_CONVERSION_UNCOMPRESSED };
        Signature der;

        if (!builder || jws->signature.size != (size_t) 2 * P256_BYTES ||
            !signature_to_der(&jws->signature, &der) ||
            member(jwk, "x", point + 1, P256_BYTES) != P256_BYTES ||
            member(jwk, "y", point + 1 + P256_BYTES, P256_BYTES) != P256_BYTES ||
            !OSSL_PARAM_BLD_push_utf8_string(builder, OSSL_PKEY_PARAM_GROUP_NAME, "P-256", 0) ||
            !OSSL_PARAM_BLD_push_octet_string(builder, OSSL_PKEY_PARAM_PUB_KEY, point, sizeof point))
                return false;

        _cleanup_(EVP_PKEY_freep) EVP_PKEY *key = build_key("EC", builder);
        return key && verify_with(key, jws, &der);
}

static bool verify_ed25519(const json_t *jwk, const Jws *jws) {
        uint8_t key[crypto_sign_PUBLICKEYBYTES];

        return member(jwk, "x", key, sizeof key) == sizeof key && jws->signature.size == crypto_sign_BYTES &&
               crypto_sign_verify_detached(jws->signature.bytes, (const uint8_t *) jws->text,
                                           jws->signed_size, key) == 0;
}

static const struct {
        const char *type, *curve, *algorithm;
        bool (*verify)(const json_t *jwk, const Jws *jws);
} kinds[] = {
        { "RSA", "", "RS256", verify_rsa },
        { "EC", "P-256", "ES256", verify_p256 },
        { "OKP", "Ed25519", "EdDSA", verify_ed25519 },
};

static bool is_absent_or(const json_t *object, const char *name, const char *value) {
        return !json_object_get(object, name) || streq(json_text(object, name), value);
}

static bool jwk_verify(const json_t *jwk, const Jws *jws) {
        if (!is_absent_or(jws->header, "kid", json_text(jwk, "kid")) || !is_absent_or(jwk, "use", "sig"))
                return false;

        FOREACH_ELEMENT(kind, kinds)
                if (streq(json_text(jwk, "kty"), kind->type) && streq(json_text(jwk, "crv"), kind->curve))
                        return streq(json_text(jws->header, "alg"), kind->algorithm) &&
                               is_absent_or(jwk, "alg", kind->algorithm) && kind->verify(jwk, jws);
        return false;
}

bool jwks_verify(const json_t *set, const Jws *jws) {
        const json_t *keys = json_object_get(set, "keys");

        for (size_t i = 0; i < json_array_size(keys) && i < KEYS_MAX; i++)
                if (jwk_verify(json_array_get(keys, i), jws))
                        return true;
        return false;
}
