#include "authtok/pam/faillock.h"

#include "authtok/cli/command.h"
#include "authtok/pam/services.h"
#include "common/host/subprocess.h"
#include "common/util/words.h"

#define MODULE "pam_faillock.so"
#define SETTINGS "/etc/security/faillock.conf"

PamAnswer faillock_ask(const PamQuestion *question, const StackLine *line) {
        char arguments[sizeof line->arguments + 16];

        /* The last job that it is given counts. */
        snprintf(arguments, sizeof arguments, "%s preauth", line->arguments);
        return pam_ask(question, MODULE, arguments);
}

/* Before Linux-PAM 1.5.3, faillock(8) does not read the settings. */
static void find_folder(const StackLine *line, char ret[256]) {
        _cleanup_(fclosep) FILE *file = fopen(SETTINGS, "re");
        const char *argument = strstr(line->arguments, "dir=");
        char text[512];

        snprintf(ret, 256, "/var/run/faillock");
        while (file && fgets(text, sizeof text, file))
                (void) sscanf(text, " dir = %255[^ \t\n#]", ret);
        if (argument)
                (void) sscanf(argument, "dir=%255s", ret);
}

static bool is_locked(const PamQuestion *question, const StackLine *line) {
        return streq(faillock_ask(question, line).result, "auth_err");
}

static void unlock_at(const PamQuestion *question, const StackLine *line) {
        SUBPROCESS(faillock, .seconds_max = 5);
        char folder[256];

        find_folder(line, folder);
        (void) subprocess_run(&faillock, ARGUMENTS("/usr/sbin/faillock", "--dir", folder, "--user",
                                                   question->user, "--reset"));
        if (is_locked(question, line))
                notice("Warning: pam_faillock still has the Unix account locked (%s:%d): see faillock(8).",
                       line->file, line->number);
        else
                notice("pam_faillock had locked the Unix account. That is undone too.");
}

void faillock_unlock(const char *user) {
        Stack stack;

        FOREACH_WORD(service, LOGIN_SERVICES " " ELEVATION_SERVICES) {
                const PamQuestion question = { "auth", service.text, user };

                stack_read(service.text, "auth", &stack);
                const StackLine *line = stack_find(&stack, MODULE);
                if (line && geteuid() != 0) {
                        notice("Warning: pam_faillock has a lock of its own, which only root can end: run this with sudo.");
                        return;
                }
                if (line && is_locked(&question, line))
                        unlock_at(&question, line);
        }
}
