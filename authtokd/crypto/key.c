#include "authtokd/crypto/key.h"

#include "common/util/macros.h"

const Algorithm *algorithm_find(const char *name) {
        static const Algorithm *const algorithms[] = { &algorithm_eddsa, &algorithm_rs256, &algorithm_hs256 };

        FOREACH_ELEMENT(algorithm, algorithms)
                if (streq((*algorithm)->name, name))
                        return *algorithm;
        return NULL;
}

Key *key_from_secret(const Algorithm *algorithm, const void *secret, size_t size) {
        Key *key = size <= KEY_SECRET_MAX ? calloc(1, sizeof *key) : NULL;

        if (!key)
                return NULL;
        key->algorithm = algorithm;
        key->secret_size = size;
        memcpy(key->secret, secret, size);
        if (algorithm->prepare(key))
                return key;

        key_free(key);
        return NULL;
}

Key *key_generate(const Algorithm *algorithm) {
        Key fresh = {};
        Key *key = algorithm->generate(&fresh) ? key_from_secret(algorithm, fresh.secret, fresh.secret_size)
                                               : NULL;

        explicit_bzero(&fresh, sizeof fresh);
        return key;
}

void key_free(Key *key) {
        if (!key)
                return;
        if (key->prepared)
                key->algorithm->release(key->prepared);
        explicit_bzero(key, sizeof *key);
        free(key);
}
