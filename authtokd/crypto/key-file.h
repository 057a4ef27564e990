#pragma once

/* keys.json: {"version": 1, "keys": [{"kid", "alg", "created_at", "retires_at", "secret"}]}, oldest first.
 * Once a user has begun to set up a second factor, it also has "sealing_key". */

#include "authtokd/crypto/key.h"
#include "authtokd/crypto/seal.h"

#define KEYS_MAX 64

typedef struct KeyList {
        size_t count;
        Key *keys[KEYS_MAX];
        SealingKey sealing;
} KeyList;

void key_list_clear(KeyList *list);

/* Both log their failures, but for -ENOENT from reading. */
int key_file_read(const char *folder, KeyList *ret);
int key_file_write(const char *folder, const KeyList *list);
