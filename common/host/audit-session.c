#include "common/host/audit-session.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>

#include "common/util/macros.h"
#include "common/util/text.h"

int process_open(pid_t pid) {
        char path[32];

        snprintf(path, sizeof path, "/proc/%d", pid);
        return open(path, O_RDONLY | O_DIRECTORY | O_CLOEXEC);
}

static bool read_id(int folder, const char *path, uint32_t *ret) {
        _cleanup_(closep) int fd = openat(folder, path, O_RDONLY | O_CLOEXEC);
        char text[16] = "";
        int64_t id;

        if (fd < 0 || read(fd, text, sizeof text - 1) <= 0 ||
            !text_to_number(text, 0, AUDIT_SESSION_UNSET - 1, &id))
                return false;
        *ret = (uint32_t) id;
        return true;
}

bool audit_session_read(int process, AuditSession *ret) {
        return read_id(process, "sessionid", &ret->id) && read_id(process, "loginuid", &ret->uid);
}

bool audit_sessions_visit(ProcessVisitor *visit, void *userdata) {
        _cleanup_(closedirp) DIR *proc = opendir("/proc");

        for (const struct dirent *entry; proc && (entry = readdir(proc));) {
                char path[32];
                uint32_t id;
                int64_t pid;

                if (!text_to_number(entry->d_name, 1, INT32_MAX, &pid))
                        continue;
                snprintf(path, sizeof path, "%d/sessionid", (pid_t) pid);
                errno = 0;
                if (read_id(dirfd(proc), path, &id))
                        visit((pid_t) pid, id, userdata);
                else if (errno == EMFILE || errno == ENFILE || errno == ENOMEM)
                        return false;
        }
        return proc;
}
