#include "authtok-guest/mounts.h"

#include <fcntl.h>
#include <sys/mount.h>

#include "authtok-guest/task.h"

/* A pass takes the top one of those that are stacked on one path. */
#define PASSES_MAX 100

/* Gives the fifth field of a line of mountinfo, in which \040 stands for a space. getmntent() would cut a
 * long one. */
static char *mount_point_of(char *line) {
        char *path = NULL;

        for (int i = 0; i < 5; i++)
                path = strsep(&line, " ");
        for (char *from = path, *to = path; path; from++, to++) {
                if (from[0] == '\\' && strspn(from + 1, "01234567") >= 3) {
                        *to = (char) ((from[1] - '0') << 6 | (from[2] - '0') << 3 | (from[3] - '0'));
                        from += 3;
                } else if (!(*to = *from))
                        break;
        }
        return path;
}

static void detach(const char *parent, char *below) {
        _cleanup_(closep) int fd = open(parent, O_PATH | O_CLOEXEC);

        for (const char *name; fd >= 0 && (name = strsep(&below, "/"));) {
                int next = openat(fd, name, O_PATH | O_NOFOLLOW | O_CLOEXEC);

                close(fd);
                fd = next;
        }

        /* Or detaching a recursive bind mount would also detach the mounts that it copied. */
        Text path = text_of("/proc/self/fd/%d", fd);
        if (fd >= 0 && mount(NULL, path.text, NULL, MS_REC | MS_PRIVATE, NULL) == 0)
                (void) umount2(path.text, MNT_DETACH);
}

/* Returns how many it found, or -1. */
static int detach_once(const char *parent, const char *name) {
        _cleanup_(fclosep) FILE *file = fopen("/proc/self/mountinfo", "re");
        size_t size = 0, parent_length = streq(parent, "/") ? 0 : strlen(parent);
        _cleanup_(freep) char *line = NULL;
        int count = 0;

        while (file && getline(&line, &size, file) > 0) {
                char *path = mount_point_of(line);

                if (!path || !startswith(path, parent) || path[parent_length] != '/')
                        continue;
                char *below = path + parent_length + 1;
                if (startswith(below, name) && (below[strlen(name)] == '/' || below[strlen(name)] == 0)) {
                        detach(parent, below);
                        count++;
                }
        }
        return file ? count : -1;
}

bool mounts_detach(const char *parent, const char *name) {
        _cleanup_(freep) char *real_parent = realpath(parent, NULL);
        int count = 1;

        for (int pass = 0; real_parent && count > 0 && pass < PASSES_MAX; pass++)
                count = detach_once(real_parent, name);
        return count == 0;
}
