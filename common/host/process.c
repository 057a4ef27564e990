#include "common/host/process.h"

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <systemd/sd-id128.h>

#include "common/util/macros.h"

/* In /proc/PID/stat, as proc(5) counts them. */
#define FIELD_STATE 3
#define FIELD_PARENT 4
#define FIELD_TERMINAL 7
#define FIELD_START 22

/* Fails unless it gets all of the file. */
static bool read_about(pid_t pid, const char *file, char *ret, size_t size) {
        char path[64];

        snprintf(path, sizeof path, "/proc/%d/%s", pid, file);
        _cleanup_(closep) int fd = open(path, O_RDONLY | O_CLOEXEC);
        ssize_t length = fd < 0 ? -1 : read(fd, ret, size);
        if (length < 0 || (size_t) length == size)
                return false;
        ret[length] = 0;
        return true;
}

/* Fails for a process that has ended. */
static bool read_stat(pid_t pid, int wanted, unsigned long long *ret) {
        char stat[2048];

        if (!read_about(pid, "stat", stat, sizeof stat))
                return false;

        /* The command's name comes before, and may hold anything. */
        const char *field = strrchr(stat, ')');
        if (!field || startswith(field, ") Z") || startswith(field, ") X"))
                return false;
        for (int number = FIELD_STATE; field && number <= wanted; number++)
                field = strchr(field + 1, ' ');
        if (field)
                *ret = strtoull(field, NULL, 10);
        return field;
}

bool process_name(pid_t pid, char ret[PROCESS_NAME_SIZE]) {
        unsigned long long start;
        sd_id128_t boot;

        if (!read_stat(pid, FIELD_START, &start) || sd_id128_get_boot(&boot) < 0)
                return false;
        snprintf(ret, PROCESS_NAME_SIZE, "%d-%llu-" SD_ID128_FORMAT_STR, pid, start,
                 SD_ID128_FORMAT_VAL(boot));
        return true;
}

pid_t process_parent(pid_t pid) {
        unsigned long long parent;

        return read_stat(pid, FIELD_PARENT, &parent) ? (pid_t) parent : 0;
}

uint64_t process_start(pid_t pid) {
        unsigned long long start;

        return read_stat(pid, FIELD_START, &start) ? start : 0;
}

pid_t process_first_child(pid_t pid) {
        char file[32], children[512];

        snprintf(file, sizeof file, "task/%d/children", pid);
        return read_about(pid, file, children, sizeof children) ? (pid_t) strtol(children, NULL, 10) : 0;
}

dev_t process_terminal(pid_t pid) {
        unsigned long long terminal;

        return read_stat(pid, FIELD_TERMINAL, &terminal) ? (dev_t) terminal : 0;
}

pid_t process_id(const char *name) {
        return (pid_t) strtol(name, NULL, 10);
}

bool process_is_alive(const char *name) {
        char now[PROCESS_NAME_SIZE];

        errno = 0;
        if (process_name(process_id(name), now))
                return streq(now, name);
        /* One that cannot be looked at just now has not ended. */
        return errno == EMFILE || errno == ENFILE || errno == ENOMEM;
}

bool process_may_be_in_session(pid_t pid) {
        char groups[2048];

        return !read_about(pid, "cgroup", groups, sizeof groups) || strstr(groups, "/session-");
}

bool process_is_of_this_boot(const char *name) {
        char text[SD_ID128_STRING_MAX];
        sd_id128_t boot;

        return sd_id128_get_boot(&boot) >= 0 && strstr(name, sd_id128_to_string(boot, text));
}
