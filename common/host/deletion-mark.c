#include "common/host/deletion-mark.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>

#include "common/util/macros.h"

int deletion_mark_read(const char *folder, const char *name, char ret[DELETION_MARK_SIZE]) {
        char path[PATH_MAX], content[DELETION_MARK_SIZE - 1] = "";

        ret[0] = 0;
        snprintf(path, sizeof path, "%s/%s", folder, name);
        _cleanup_(closep) int fd = open(path, O_RDONLY | O_CLOEXEC | O_NOFOLLOW | O_NONBLOCK);
        if (fd < 0 || read(fd, content, sizeof content - 1) < 0)
                return errno == ENOENT ? 0 : -errno;

        /* The sign keeps a mark that a full disk left empty apart from no mark. */
        snprintf(ret, DELETION_MARK_SIZE, "#%s", content);
        return 0;
}
