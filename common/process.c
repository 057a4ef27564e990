#include "common/process.h"

#include <fcntl.h>
#include <stdio.h>
#include <systemd/sd-id128.h>

#include "common/macros.h"

/* In /proc/PID/stat, as proc(5) counts them. */
#define FIELD_STATE 3
#define FIELD_START 22

bool process_name(pid_t pid, char ret[PROCESS_NAME_SIZE]) {
        char path[32], stat[1024] = "";
        sd_id128_t boot;

        snprintf(path, sizeof path, "/proc/%d/stat", pid);
        _cleanup_(closep) int fd = open(path, O_RDONLY | O_CLOEXEC);
        if (fd < 0 || read(fd, stat, sizeof stat - 1) < 0 || sd_id128_get_boot(&boot) < 0)
                return false;

        /* The command's name comes before, and may hold anything. */
        const char *field = strrchr(stat, ')');
        if (!field || startswith(field, ") Z") || startswith(field, ") X"))
                return false;
        for (int number = FIELD_STATE; field && number <= FIELD_START; number++)
                field = strchr(field + 1, ' ');
        if (!field)
                return false;

        snprintf(ret, PROCESS_NAME_SIZE, "%d-%llu-" SD_ID128_FORMAT_STR, pid, strtoull(field, NULL, 10),
                 SD_ID128_FORMAT_VAL(boot));
        return true;
}

pid_t process_id(const char *name) {
        return (pid_t) strtol(name, NULL, 10);
}

bool process_is_alive(const char *name) {
        char now[PROCESS_NAME_SIZE];

        return process_name(process_id(name), now) && streq(now, name);
}

bool process_is_of_this_boot(const char *name) {
        char text[SD_ID128_STRING_MAX];
        sd_id128_t boot;

        return sd_id128_get_boot(&boot) >= 0 && strstr(name, sd_id128_to_string(boot, text));
}
