#include "authtokd/crypto/keyring.h"

#include <errno.h>

#include "authtokd/crypto/key-file.h"
#include "authtokd/log.h"

struct Keyring {
        KeyList list;
};

Keyring *keyring_open(const char *folder, int64_t now_seconds) {
        Keyring *keyring = calloc(1, sizeof *keyring);

        int r = keyring ? key_file_read(folder, &keyring->list) : log_errno(ENOMEM, "%m");
        if (r == -ENOENT) {
                Key *key = key_generate(&algorithm_eddsa, now_seconds);

                keyring->list = (KeyList){ .count = key ? 1 : 0, .keys = { key } };
                r = key ? key_file_write(folder, &keyring->list) : log_errno(ENOMEM, "Cannot make a key: %m");
        }
        if (r == 0)
                return keyring;

        keyring_free(keyring);
        return NULL;
}

void keyring_free(Keyring *keyring) {
        if (keyring)
                key_list_clear(&keyring->list);
        free(keyring);
}

int keyring_sign(Keyring *keyring, const json_t *claims, Token *ret) {
        return jws_sign(keyring->list.keys[keyring->list.count - 1], claims, ret);
}

static const Key *find(const Keyring *keyring, const Jws *jws) {
        for (size_t i = 0; i < keyring->list.count; i++)
                if (streq(keyring->list.keys[i]->id, json_text(jws->header, "kid")))
                        return keyring->list.keys[i];
        return NULL;
}

Verdict keyring_verify(Keyring *keyring, const Jws *jws) {
        const Key *key = find(keyring, jws);

        return !key ? VERDICT_UNKNOWN_KEY : jws_verify(jws, key) ? VERDICT_OK : VERDICT_BAD_SIGNATURE;
}

Verdict keyring_has_key(Keyring *keyring, const Jws *jws) {
        return find(keyring, jws) ? VERDICT_OK : VERDICT_UNKNOWN_KEY;
}
