#include "authtokd/crypto/seal.h"

#include <sodium.h>

#include "common/token/secrets.h"
#include "common/util/macros.h"

#define NONCE_SIZE crypto_aead_xchacha20poly1305_ietf_NPUBBYTES
#define OVERHEAD (NONCE_SIZE + crypto_aead_xchacha20poly1305_ietf_ABYTES)

_Static_assert(sizeof((SealingKey){}).bytes == crypto_aead_xchacha20poly1305_ietf_KEYBYTES, "a key must fit");

void sealing_key_generate(SealingKey *ret) {
        crypto_aead_xchacha20poly1305_ietf_keygen(ret->bytes);
        ret->exists = true;
}

void sealing_key_wipe(SealingKey *key) {
        explicit_bzero(key, sizeof *key);
}

bool seal(const SealingKey *key, const char *owner, const void *secret, size_t size, char ret[SEALED_SIZE]) {
        uint8_t box[OVERHEAD + SEALABLE_MAX];

        randombytes_buf(box, NONCE_SIZE);
        return key->exists && size <= SEALABLE_MAX &&
               crypto_aead_xchacha20poly1305_ietf_encrypt(box + NONCE_SIZE, NULL, secret, size,
                                                          (const uint8_t *) owner, strlen(owner), NULL, box,
                                                          key->bytes) == 0 &&
               base64url_encode(box, OVERHEAD + size, ret, SEALED_SIZE);
}

bool unseal(const SealingKey *key, const char *owner, const char *sealed, void *ret_secret, size_t size) {
        uint8_t box[OVERHEAD + SEALABLE_MAX];
        size_t length;

        return key->exists && base64url_decode(sealed, strlen(sealed), box, sizeof box, &length) &&
               length == OVERHEAD + size &&
               crypto_aead_xchacha20poly1305_ietf_decrypt(ret_secret, NULL, NULL, box + NONCE_SIZE,
                                                          length - NONCE_SIZE, (const uint8_t *) owner,
                                                          strlen(owner), box, key->bytes) == 0;
}
