#include <errno.h>
#include <fcntl.h>
#include <pwd.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <sysexits.h>
#include <time.h>

#include "authtokd/base/events.h"
#include "authtokd/base/log.h"
#include "authtokd/crypto/key-file.h"
#include "authtokd/offline/archive.h"
#include "authtokd/offline/offline.h"
#include "build-config.h"
#include "common/util/text.h"

static off_t receive_file(const Scratch *scratch, const char *name, off_t size,
                          crypto_hash_sha256_state *hash) {
        _cleanup_(closep) int fd = openat(scratch->fd, name, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0600);
        off_t r = fd < 0 ? -errno : copy_bytes(STDIN_FILENO, fd, size, hash);

        return r >= 0 && fsync(fd) < 0 ? -errno : r;
}

static bool unpack(const Scratch *scratch) {
        char footer[FOOTER_SIZE + 1] = "", expected[FOOTER_SIZE + 1];
        crypto_hash_sha256_state hash;

        off_t size = lseek(STDIN_FILENO, -FOOTER_SIZE, SEEK_END);
        if (size < 0 || read(STDIN_FILENO, footer, FOOTER_SIZE) < 0 || !startswith(footer, FOOTER_START) ||
            lseek(STDIN_FILENO, 0, SEEK_SET) < 0) {
                log_error("This is not a backup of authtok's, or it is cut short, or from a newer version.");
                return false;
        }

        crypto_hash_sha256_init(&hash);
        off_t store_size = strtoll(footer + strlen(FOOTER_START), NULL, 10);
        off_t r = receive_file(scratch, STORE_NAME, store_size, &hash);
        if (r < 0 || (r = receive_file(scratch, KEYS_NAME, size - r, &hash)) < 0) {
                log_errno((int) r, "Cannot unpack the backup: %m");
                return false;
        }

        footer_format(store_size, &hash, expected);
        if (!streq(footer, expected))
                log_error("The backup is damaged: its checksum is wrong.");
        return streq(footer, expected);
}

static Verdict prepare_store(Store *store, RestoreMode mode, int64_t last_id) {
        AuditRecord record = { .origin = "uid:0" };
        TRANSACTION(transaction);
        Instant then;

        TEXT_COPY(event_name(EVENT_RESTORE), record.event);
        TRY(store_check_integrity(store));
        TRY(store_begin(store, &transaction));
        TRY(store_load_instant(store, &then));
        then.boot_id[0] = 0;
        Instant now = clock_now(&then);
        /* The store takes only an instant that is later than the one it has. */
        now.steady++;
        now.boot_id[0] = 0;
        if (mode != RESTORE_WITH_SESSIONS)
                TRY(store_revoke_everything(store, &now));

        TRY(store_last_audit_id(store, &record.id));
        record.id = (record.id > last_id ? record.id : last_id) + 1;
        record.time = now.wall;
        snprintf(record.detail, sizeof record.detail,
                 "the backup was last written to %s ago; its sessions are %s",
                 duration_words(now.steady - then.steady).text,
                 mode == RESTORE_WITH_SESSIONS ? "kept" : "revoked");
        TRY(store_add_audit(store, &record));
        TRY(store_save_instant(store, &now));
        return store_commit(&transaction);
}

/* Closing the store leaves all of it in the one file. */
static bool prepare(const Scratch *scratch, RestoreMode mode, int64_t last_id) {
        _cleanup_(store_closep) Store *store = store_open(scratch->path, STORE_EXISTING);
        _cleanup_(key_list_clear) KeyList keys = {};

        return store && prepare_store(store, mode, last_id) == VERDICT_OK &&
               key_file_read(scratch->path, &keys) == 0;
}

/* The old store goes first and the new one comes last, so that a crash leaves no store, and never half of
 * one. */
static int swap(int state, int kept, const Scratch *scratch) {
        static const char *const old[] = { STORE_NAME, STORE_NAME "-wal", STORE_NAME "-shm", KEYS_NAME };

        if (faccessat(scratch->fd, STORE_NAME "-wal", F_OK, 0) == 0)
                return -EIO;
        FOREACH_ELEMENT(name, old)
                if (renameat(state, *name, kept, *name) < 0 && errno != ENOENT)
                        return -errno;
        if (fsync(kept) < 0 || fsync(state) < 0 || renameat(scratch->fd, KEYS_NAME, state, KEYS_NAME) < 0 ||
            renameat(scratch->fd, STORE_NAME, state, STORE_NAME) < 0 || fsync(state) < 0)
                return -errno;
        return 0;
}

static bool install(const char *state_folder, int state, const Scratch *scratch) {
        char path[PATH_MAX], today[16] = "";
        struct tm local;

        if (localtime_r(&(time_t){ time(NULL) }, &local))
                strftime(today, sizeof today, "%Y-%m-%d", &local);
        snprintf(path, sizeof path, "%s/replaced-%s-XXXXXX", state_folder, today);
        _cleanup_(closep) int kept = mkdtemp(path) ? open(path, O_RDONLY | O_DIRECTORY | O_CLOEXEC) : -1;

        int r = kept < 0 ? -errno : swap(state, kept, scratch);
        if (r < 0) {
                log_errno(r, "Cannot replace the store: %m. What is gone from it is in %s", path);
                return false;
        }
        puts(path);
        return true;
}

/* So that no ID is given twice, and whoever follows the trail goes on. It may well be past reading. */
static int64_t last_audit_id_in(const char *state_folder) {
        _cleanup_(store_closep) Store *store = store_open(state_folder, STORE_EXISTING);
        int64_t id;

        return store && store_last_audit_id(store, &id) == VERDICT_OK ? id : 0;
}

static void make_folder_if_missing(const char *state_folder) {
        const struct passwd *owner = getpwnam(DAEMON_USER);

        if (mkdir(state_folder, 0700) == 0 && owner && chown(state_folder, owner->pw_uid, owner->pw_gid) < 0)
                log_errno(errno, "Cannot give %s to " DAEMON_USER ": %m", state_folder);
}

int offline_restore(const Paths *paths, RestoreMode mode) {
        bool for_real = mode != RESTORE_CHECK_ONLY;
        SCRATCH(scratch);

        make_folder_if_missing(paths->state);
        if (!become_owner_of(paths->state))
                return EXIT_FAILURE;

        _cleanup_(closep) int state = open(paths->state, O_RDONLY | O_DIRECTORY | O_CLOEXEC);
        if (for_real && state >= 0 && flock(state, LOCK_EX | LOCK_NB) < 0) {
                log_error("authtokd is using %s", paths->state);
                return EX_TEMPFAIL;
        }

        bool done = scratch_make(paths->state, &scratch) && unpack(&scratch) &&
                    prepare(&scratch, mode, for_real ? last_audit_id_in(paths->state) : 0) &&
                    (!for_real || install(paths->state, state, &scratch));
        return done ? EXIT_SUCCESS : EXIT_FAILURE;
}
