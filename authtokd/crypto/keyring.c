#include "authtokd/crypto/keyring.h"

#include <errno.h>
#include <pthread.h>
#include <sodium.h>

#include "authtokd/base/log.h"
#include "authtokd/crypto/key-file.h"
#include "common/token/secrets.h"

struct Keyring {
        const char *folder;
        pthread_rwlock_t lock; /* Held for writing only to swap the list, never across a sync. */
        KeyList list;
};

static Keyring *lock_to_read(Keyring *keyring) {
        pthread_rwlock_rdlock(&keyring->lock);
        return keyring;
}

static void unlock(Keyring **keyring) {
        pthread_rwlock_unlock(&(*keyring)->lock);
}

#define READ_LOCK(keyring) _cleanup_(unlock) __attribute__((unused)) Keyring *locked_ = lock_to_read(keyring)

Keyring *keyring_open(const char *folder, int64_t now) {
        Keyring *keyring = malloc(sizeof *keyring);

        if (!keyring)
                return NULL;
        *keyring = (Keyring){ .folder = folder, .lock = PTHREAD_RWLOCK_INITIALIZER };

        int r = key_file_read(folder, &keyring->list);
        if (r == -ENOENT)
                r = keyring_update(keyring, &(KeyPolicy){ &algorithm_eddsa, &(HmacSecret){}, .now = now },
                                   now);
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

static const Key *signer(const KeyList *list, const Algorithm *algorithm) {
        for (size_t i = 0; i < list->count; i++)
                if (list->keys[i]->algorithm == algorithm && list->keys[i]->retires_at == 0)
                        return list->keys[i];
        return NULL;
}

static bool is_over(const Key *key, int64_t now) {
        return key->retires_at != 0 && key->retires_at <= now;
}

static bool has_secret(const Key *key, const HmacSecret *secret) {
        return key && key->secret_size == secret->size &&
               sodium_memcmp(key->secret, secret->bytes, secret->size) == 0;
}

bool keyring_signs_with(Keyring *keyring, const HmacSecret *secret) {
        READ_LOCK(keyring);

        return has_secret(signer(&keyring->list, &algorithm_hs256), secret);
}

static bool must_stop_signing(const Key *key, const KeyPolicy *policy) {
        if (key->retires_at != 0)
                return false;
        if (policy->rotate || (key->algorithm != &algorithm_eddsa && key->algorithm != policy->algorithm))
                return true;
        return key->algorithm == &algorithm_hs256 && !has_secret(key, policy->secret);
}

bool keyring_needs_update(Keyring *keyring, const KeyPolicy *policy) {
        READ_LOCK(keyring);

        for (size_t i = 0; i < keyring->list.count; i++)
                if (is_over(keyring->list.keys[i], policy->now) ||
                    must_stop_signing(keyring->list.keys[i], policy))
                        return true;
        return !signer(&keyring->list, &algorithm_eddsa) || !signer(&keyring->list, policy->algorithm);
}

static int carry_over(const Key *key, const KeyPolicy *policy, int64_t retires_at, KeyList *list) {
        Key *copy = key_from_secret(key->algorithm, key->secret, key->secret_size);

        if (!copy)
                return -ENOMEM;
        memcpy(copy->id, key->id, sizeof copy->id);
        copy->created_at = key->created_at;
        copy->retires_at = must_stop_signing(key, policy) ? retires_at : key->retires_at;

        if (is_over(copy, policy->now) || (policy->drop_old && copy->retires_at != 0))
                key_free(copy);
        else
                list->keys[list->count++] = copy;
        return 0;
}

static int add_if_missing(const Algorithm *algorithm, const KeyPolicy *policy, KeyList *list) {
        if (signer(list, algorithm))
                return 0;
        if (list->count == KEYS_MAX)
                return -ENOSPC;

        Key *key = algorithm->generate
                           ? key_generate(algorithm)
                           : key_from_secret(algorithm, policy->secret->bytes, policy->secret->size);
        if (!key)
                return log_errno(ENOMEM, "Cannot make a key for %s", algorithm->name);

        random_text(key->id, sizeof key->id);
        key->created_at = policy->now;
        list->keys[list->count++] = key;
        return 0;
}

int keyring_update(Keyring *keyring, const KeyPolicy *policy, int64_t retires_at) {
        _cleanup_(key_list_clear) KeyList list = { .sealing = keyring->list.sealing };
        int r = 0;

        for (size_t i = 0; r == 0 && i < keyring->list.count; i++)
                r = carry_over(keyring->list.keys[i], policy, retires_at, &list);
        if (r < 0 || (r = add_if_missing(&algorithm_eddsa, policy, &list)) < 0 ||
            (r = add_if_missing(policy->algorithm, policy, &list)) < 0)
                return r;
        if (key_file_write(keyring->folder, &list) < 0)
                return -EIO;

        pthread_rwlock_wrlock(&keyring->lock);
        KeyList old = keyring->list;
        keyring->list = list;
        list = old;
        sealing_key_wipe(&old.sealing);
        pthread_rwlock_unlock(&keyring->lock);
        return 0;
}

int keyring_add_sealing_key(Keyring *keyring) {
        if (keyring->list.sealing.exists)
                return 0;

        KeyList list = keyring->list;
        sealing_key_generate(&list.sealing);
        int r = key_file_write(keyring->folder, &list);
        if (r == 0) {
                pthread_rwlock_wrlock(&keyring->lock);
                keyring->list.sealing = list.sealing;
                pthread_rwlock_unlock(&keyring->lock);
        }
        sealing_key_wipe(&list.sealing);
        return r;
}

void keyring_get_sealing_key(Keyring *keyring, SealingKey *ret) {
        READ_LOCK(keyring);

        *ret = keyring->list.sealing;
}

int keyring_sign(Keyring *keyring, const Algorithm *algorithm, const json_t *claims, Token *ret) {
        READ_LOCK(keyring);
        const Key *key = signer(&keyring->list, algorithm);

        return key ? jws_sign(key, claims, ret) : log_errno(ENOKEY, "No key signs for %s", algorithm->name);
}

static const Key *find(const Keyring *keyring, const Jws *jws) {
        for (size_t i = 0; i < keyring->list.count; i++)
                if (streq(keyring->list.keys[i]->id, json_text(jws->header, "kid")))
                        return keyring->list.keys[i];
        return NULL;
}

Verdict keyring_verify(Keyring *keyring, const Jws *jws) {
        READ_LOCK(keyring);
        const Key *key = find(keyring, jws);

        return !key ? VERDICT_UNKNOWN_KEY : jws_verify(jws, key) ? VERDICT_OK : VERDICT_BAD_SIGNATURE;
}

Verdict keyring_has_key(Keyring *keyring, const Jws *jws) {
        READ_LOCK(keyring);

        return find(keyring, jws) ? VERDICT_OK : VERDICT_UNKNOWN_KEY;
}

Verdict keyring_list(Keyring *keyring, int64_t now, KeyVisitor *visit, void *userdata) {
        READ_LOCK(keyring);

        for (size_t i = 0; i < keyring->list.count; i++)
                if (!is_over(keyring->list.keys[i], now))
                        TRY(visit(keyring->list.keys[i], userdata));
        return VERDICT_OK;
}
