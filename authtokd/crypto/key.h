#pragma once

/* A signing key, whatever its algorithm. */

#include <openssl/types.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "common/util/json.h"

#define KEY_ID_SIZE 9
#define KEY_SECRET_MAX 2048
#define SIGNATURE_MAX 512

typedef struct Algorithm Algorithm;

typedef struct Key {
        const Algorithm *algorithm;
        char id[KEY_ID_SIZE];
        int64_t created_at; /* In seconds. */
        int64_t retires_at; /* 0 while it signs; then, when its last token will have expired. */
        uint8_t secret[KEY_SECRET_MAX];
        size_t secret_size;
        void *prepared; /* The secret in the form that its library works with. */
} Key;

typedef struct Signature {
        uint8_t bytes[SIGNATURE_MAX];
        size_t size;
} Signature;

struct Algorithm {
        const char *name;           /* As in a JWS header. */
        bool (*generate)(Key *key); /* NULL: the administrator supplies the secret. */
        bool (*prepare)(Key *key);
        void (*release)(void *prepared);
        bool (*sign)(const Key *key, const uint8_t *data, size_t size, Signature *ret);
        bool (*verify)(const Key *key, const uint8_t *data, size_t size, const Signature *signature);
        json_t *(*public_jwk)(const Key *key); /* NULL: there is no public half. */
};

extern const Algorithm algorithm_eddsa, algorithm_rs256, algorithm_hs256;

const Algorithm *algorithm_find(const char *name);

/* Both return a key that has no ID or times yet, or NULL. */
Key *key_generate(const Algorithm *algorithm);
Key *key_from_secret(const Algorithm *algorithm, const void *secret, size_t size);

void key_free(Key *key);

/* For an RSA key, or an elliptic one with the signature in DER. */
bool sha256_signature_is_good(EVP_PKEY *key, const uint8_t *data, size_t size, const Signature *signature);
