#include "authtokd/crypto/key-file.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>

#include "authtokd/base/log.h"
#include "common/token/secrets.h"
#include "common/util/files.h"
#include "common/util/json.h"
#include "common/util/text.h"

#define FILE_NAME "keys.json"
#define FILE_VERSION 1

void key_list_clear(KeyList *list) {
        while (list->count > 0)
                key_free(list->keys[--list->count]);
        sealing_key_wipe(&list->sealing);
}

static Key *key_from_json(const json_t *entry) {
        const Algorithm *algorithm = algorithm_find(json_text(entry, "alg"));
        const char *encoded = json_text(entry, "secret");
        uint8_t secret[KEY_SECRET_MAX];
        Key *key = NULL;
        size_t size;

        if (algorithm && base64url_decode(encoded, strlen(encoded), secret, sizeof secret, &size))
                key = key_from_secret(algorithm, secret, size);
        explicit_bzero(secret, sizeof secret);

        if (!key || !TEXT_COPY(json_text(entry, "kid"), key->id) || isempty(key->id)) {
                key_free(key);
                return NULL;
        }
        key->created_at = json_number(entry, "created_at");
        key->retires_at = json_number(entry, "retires_at");
        return key;
}

static json_t *key_to_json(const Key *key) {
        return json_pack("{ss ss sI sI so}", "kid", key->id, "alg", key->algorithm->name, "created_at",
                         (json_int_t) key->created_at, "retires_at", (json_int_t) key->retires_at, "secret",
                         json_base64url(key->secret, key->secret_size));
}

static bool sealing_key_from_json(const json_t *value, SealingKey *ret) {
        const char *encoded = strempty(json_string_value(value));
        size_t size;

        ret->exists = base64url_decode(encoded, strlen(encoded), ret->bytes, sizeof ret->bytes, &size) &&
                      size == sizeof ret->bytes;
        return ret->exists || !value;
}

int key_file_read(const char *folder, KeyList *ret) {
        char path[PATH_MAX];

        snprintf(path, sizeof path, "%s/" FILE_NAME, folder);
        _cleanup_(closep) int fd = open(path, O_RDONLY | O_CLOEXEC);
        if (fd < 0)
                return errno == ENOENT ? -ENOENT : log_errno(errno, "Cannot open %s: %m", path);

        json_auto_t *file = json_load_whole(fd);
        if (json_number(file, "version") > FILE_VERSION)
                return log_errno(EPROTO, "%s was written by a newer authtok: upgrade again", path);

        const json_t *entries = json_object_get(file, "keys");
        KeyList list = {};
        while (list.count < KEYS_MAX &&
               (list.keys[list.count] = key_from_json(json_array_get(entries, list.count))))
                list.count++;

        if (list.count == 0 || list.count != json_array_size(entries) ||
            !sealing_key_from_json(json_object_get(file, "sealing_key"), &list.sealing)) {
                key_list_clear(&list);
                return log_errno(
                        EBADMSG,
                        "%s is damaged: restore it, or move it away and lose all access tokens and second factors",
                        path);
        }
        *ret = list;
        sealing_key_wipe(&list.sealing);
        return 0;
}

int key_file_write(const char *folder, const KeyList *list) {
        json_auto_t *file = json_pack("{si s[]}", "version", FILE_VERSION, "keys");

        for (size_t i = 0; i < list->count; i++)
                if (json_array_append_new(json_object_get(file, "keys"), key_to_json(list->keys[i])) < 0)
                        return log_errno(ENOMEM, "Cannot write the keys: %m");
        if (list->sealing.exists &&
            json_object_set_new(file, "sealing_key",
                                json_base64url(list->sealing.bytes, sizeof list->sealing.bytes)) < 0)
                return log_errno(ENOMEM, "Cannot write the keys: %m");

        _cleanup_(json_text_freep) char *text = json_dumps(file, JSON_INDENT(2));
        _cleanup_(closep) int fd = open(folder, O_RDONLY | O_DIRECTORY | O_CLOEXEC);
        int r = fd < 0 ? -errno : text ? file_replace(fd, FILE_NAME, text, strlen(text)) : -ENOMEM;

        return r < 0 ? log_errno(r, "Cannot write %s/" FILE_NAME ": %m", folder) : 0;
}
