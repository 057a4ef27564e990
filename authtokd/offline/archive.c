#include "authtokd/offline/archive.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <grp.h>
#include <sys/file.h>
#include <sys/prctl.h>
#include <sys/stat.h>

#include "authtokd/base/log.h"
#include "common/util/files.h"

#define SCRATCH_NAME ".scratch"

bool become_owner_of(const char *folder) {
        struct stat st;

        if (stat(folder, &st) < 0) {
                log_errno(errno, "Cannot open %s: %m", folder);
                return false;
        }
        if (geteuid() == 0 && st.st_uid != 0 &&
            (setgroups(0, NULL) < 0 || setgid(st.st_gid) < 0 || setuid(st.st_uid) < 0)) {
                log_errno(errno, "Cannot become the owner of %s: %m", folder);
                return false;
        }
        /* A change of uid resets it. */
        (void) prctl(PR_SET_DUMPABLE, 0);
        return true;
}

static void empty(const Scratch *scratch) {
        DIR *folder = opendir(scratch->path);

        for (const struct dirent *entry; folder && (entry = readdir(folder));)
                (void) unlinkat(scratch->fd, entry->d_name, 0);
        if (folder)
                closedir(folder);
}

/* Always the same folder, so that what a run leaves when it is killed goes with the next. */
bool scratch_make(const char *state_folder, Scratch *ret) {
        snprintf(ret->path, sizeof ret->path, "%s/" SCRATCH_NAME, state_folder);
        if ((mkdir(ret->path, 0700) < 0 && errno != EEXIST) ||
            (ret->fd = open(ret->path, O_RDONLY | O_DIRECTORY | O_CLOEXEC | O_NOFOLLOW)) < 0 ||
            flock(ret->fd, LOCK_EX) < 0) {
                log_errno(errno, "Cannot use %s: %m", ret->path);
                return false;
        }
        empty(ret);
        return true;
}

void scratch_remove(Scratch *scratch) {
        if (scratch->fd >= 0)
                empty(scratch);
        closep(&scratch->fd);
}

off_t copy_bytes(int from, int to, off_t size, crypto_hash_sha256_state *hash) {
        uint8_t buffer[65536];
        off_t copied = 0;
        ssize_t n = 0;
        int r = 0;

        while (r == 0 && copied < size &&
               (n = read(from, buffer,
                         size - copied < (off_t) sizeof buffer ? (size_t) (size - copied) : sizeof buffer)) >
                       0) {
                if (hash)
                        crypto_hash_sha256_update(hash, buffer, (size_t) n);
                r = to < 0 ? 0 : file_write_all(to, buffer, (size_t) n);
                copied += n;
        }
        if (n < 0)
                r = -errno;
        explicit_bzero(buffer, sizeof buffer);
        return r < 0 ? r : copied;
}

void footer_format(off_t store_size, crypto_hash_sha256_state *hash, char ret[FOOTER_SIZE + 1]) {
        char text[DIGEST_TEXT_SIZE], line[FOOTER_SIZE];
        Digest digest;

        crypto_hash_sha256_final(hash, digest.bytes);
        digest_format(&digest, text);
        snprintf(line, sizeof line, FOOTER_START "%jd %s", (intmax_t) store_size, text);
        snprintf(ret, FOOTER_SIZE + 1, "%-*s\n", FOOTER_SIZE - 1, line);
}
