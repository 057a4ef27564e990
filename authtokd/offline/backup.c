#include <errno.h>
#include <fcntl.h>

#include "authtokd/base/log.h"
#include "authtokd/crypto/key-file.h"
#include "authtokd/offline/archive.h"
#include "authtokd/offline/offline.h"
#include "common/util/files.h"

static off_t send_file(int folder, const char *name, crypto_hash_sha256_state *hash) {
        _cleanup_(closep) int fd = openat(folder, name, O_RDONLY | O_CLOEXEC);

        return fd < 0 ? -errno : copy_bytes(fd, STDOUT_FILENO, INT64_MAX, hash);
}

/* The keys come second: any that signed a token in the copy is there by then. */
static bool take_copy(const char *state_folder, const Scratch *scratch) {
        _cleanup_(store_closep) Store *store = store_open(state_folder, STORE_EXISTING);
        _cleanup_(key_list_clear) KeyList keys = {};
        char path[PATH_MAX + sizeof STORE_NAME];

        snprintf(path, sizeof path, "%s/" STORE_NAME, scratch->path);
        if (!store || store_check_integrity(store) != VERDICT_OK || store_copy(store, path) != VERDICT_OK)
                return false;

        int r = key_file_read(state_folder, &keys);
        if (r == -ENOENT)
                log_error("%s/" KEYS_NAME " is missing", state_folder);
        return r == 0 && key_file_write(scratch->path, &keys) == 0;
}

bool offline_backup(const Paths *paths) {
        char footer[FOOTER_SIZE + 1];
        crypto_hash_sha256_state hash;
        SCRATCH(scratch);

        if (!become_owner_of(paths->state) || !scratch_make(paths->state, &scratch) ||
            !take_copy(paths->state, &scratch))
                return false;

        crypto_hash_sha256_init(&hash);
        off_t store_size = send_file(scratch.fd, STORE_NAME, &hash);
        off_t r = store_size < 0 ? store_size : send_file(scratch.fd, KEYS_NAME, &hash);
        footer_format(store_size, &hash, footer);
        if (r < 0 || (r = file_write_all(STDOUT_FILENO, footer, FOOTER_SIZE)) < 0)
                log_errno((int) r, "Cannot write the backup: %m");
        return r >= 0;
}
