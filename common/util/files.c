#include "common/util/files.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <stdio.h>
#include <sys/stat.h>

#include "common/util/macros.h"

int file_write_all(int fd, const void *data, size_t size) {
        for (const char *rest = data; size > 0;) {
                ssize_t written = write(fd, rest, size);
                if (written < 0)
                        return -errno;
                rest += written;
                size -= (size_t) written;
        }
        return 0;
}

static int write_new(int folder, const char *name, mode_t mode, const char *data, size_t size) {
        _cleanup_(closep) int fd = openat(folder, name, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0600);

        int r = fd < 0 || (mode != 0600 && fchmod(fd, mode) < 0) ? -errno : file_write_all(fd, data, size);
        return r == 0 && fsync(fd) < 0 ? -errno : r;
}

int file_replace_with_mode(int folder, const char *name, mode_t mode, const void *data, size_t size) {
        char temporary[NAME_MAX + 1];

        if (snprintf(temporary, sizeof temporary, ".%s.new", name) >= (int) sizeof temporary)
                return -ENAMETOOLONG;

        (void) unlinkat(folder, temporary, 0);
        int r = write_new(folder, temporary, mode, data, size);
        if (r == 0 && (renameat(folder, temporary, folder, name) < 0 || fsync(folder) < 0))
                r = -errno;
        if (r < 0)
                (void) unlinkat(folder, temporary, 0);
        return r;
}

int file_replace(int folder, const char *name, const void *data, size_t size) {
        return file_replace_with_mode(folder, name, 0600, data, size);
}
