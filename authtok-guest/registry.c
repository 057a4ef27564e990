#include "authtok-guest/registry.h"

#include <errno.h>
#include <fcntl.h>
#include <sys/stat.h>

#include "build-config.h"
#include "common/util/files.h"

#define LOCK_FILE GUESTS_DIR "/lock"

static int open_folder(const char *name) {
        return open(TEXT_OF(GUESTS_DIR "/%s", name), O_RDONLY | O_DIRECTORY | O_CLOEXEC);
}

int registry_prepare(void) {
        static const struct {
                const char *name;
                mode_t mode;
        } folders[] = { { ".", 0750 },     { "accounts", 0755 }, { "archives", 0755 },
                        { "steps", 0755 }, { "jobs", 0700 },     { "uids", 0700 } };
        struct stat state;

        /* The daemon's own folder has its group, which spares asking NSS. The group comes first, or a crash
         * could leave a registry that the daemon cannot read. */
        if (stat(STATE_DIR, &state) < 0 || (mkdir(GUESTS_DIR, 0755) < 0 && errno != EEXIST) ||
            chown(GUESTS_DIR, 0, state.st_gid) < 0)
                return -errno;
        FOREACH_ELEMENT(folder, folders) {
                Text path = text_of(GUESTS_DIR "/%s", folder->name);

                if ((mkdir(path.text, folder->mode) < 0 && errno != EEXIST) ||
                    chmod(path.text, folder->mode) < 0)
                        return -errno;
        }

        _cleanup_(closep) int top = open_folder(".");
        return top < 0 || fsync(top) < 0 ? -errno : 0;
}

/* Each name has a byte of one file, so a lock needs no room on the disk. Two that share a byte only take
 * turns. */
static struct flock lock_byte(int command, short type, const char *name) {
        static int fd = -1;
        uint32_t hash = 0;

        for (; *name; name++)
                hash = hash * 31 + (unsigned char) *name;
        if (fd < 0)
                fd = open(LOCK_FILE, O_RDWR | O_CREAT | O_CLOEXEC, 0600);

        struct flock range = { .l_type = type, .l_start = hash >> 1, .l_len = 1 };
        if (fd < 0 || fcntl(fd, command, &range) < 0)
                range.l_type = F_UNLCK;
        return range;
}

void registry_lock(const char *name) {
        (void) lock_byte(F_SETLKW, F_WRLCK, name);
}

void registry_unlock(const char *name) {
        (void) lock_byte(F_SETLK, F_UNLCK, name);
}

bool registry_is_locked(const char *name) {
        return lock_byte(F_GETLK, F_WRLCK, name).l_type != F_UNLCK;
}

/* Takes the record. */
static bool save(Task *task, const char *folder, const char *name, json_t *record) {
        json_auto_t *owned = record;
        _cleanup_(json_text_freep) char *text = owned ? json_dumps(owned, JSON_INDENT(2)) : NULL;
        _cleanup_(closep) int fd = open_folder(folder);

        int r = fd < 0  ? -errno
                : !text ? -ENOMEM
                        : file_replace_with_mode(fd, name, 0644, text, strlen(text));
        return r == 0 || failed(task, "cannot write " GUESTS_DIR "/%s/%s: %s", folder, name, strerror(-r));
}

bool registry_save_guest(Task *task, GuestState state) {
        task->guest.state = state;
        return save(task, "accounts", task->guest.name, guest_to_json(&task->guest));
}

bool registry_save_archive(Task *task, const Archive *archive) {
        return save(task, "archives", archive->id, archive_to_json(archive));
}

bool registry_remove(Task *task, const char *folder, const char *name) {
        _cleanup_(closep) int fd = open_folder(folder);

        return (fd >= 0 && (unlinkat(fd, name, 0) == 0 || errno == ENOENT) && fsync(fd) == 0) ||
               failed(task, "cannot delete " GUESTS_DIR "/%s/%s: %m", folder, name);
}

bool registry_has_uid(int64_t uid) {
        return path_exists(TEXT_OF(GUESTS_DIR "/uids/%jd", (intmax_t) uid));
}

int registry_take_uid(int64_t uid) {
        _cleanup_(closep) int folder = open_folder("uids");
        _cleanup_(closep) int fd = folder < 0 ? -1
                                              : openat(folder, TEXT_OF("%jd", (intmax_t) uid),
                                                       O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0600);

        return fd < 0 || fsync(folder) < 0 ? -errno : 0;
}
