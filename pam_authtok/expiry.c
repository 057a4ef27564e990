/* The daemon may not read shadow. Told the days, it spends no use on a login that is bound to fail, and also
 * refuses it at a locker, which never calls pam_acct_mgmt(). */

#include <errno.h>
#include <fcntl.h>
#include <shadow.h>
#include <spawn.h>
#include <sys/wait.h>

#include "pam_authtok/module.h"

#define HELPER "/sbin/unix_chkpwd"

/* Nor may a locker, so it asks as pam_unix does. The helper answers about the caller alone. */
static bool helper_says_expired(const char *user) {
        const char *arguments[] = { HELPER, user, "chkexpiry", NULL };
        posix_spawn_file_actions_t actions;
        int status = 0;
        pid_t helper;

        if (posix_spawn_file_actions_init(&actions) != 0)
                return false;
        if (posix_spawn_file_actions_addopen(&actions, STDIN_FILENO, "/dev/null", O_RDWR, 0) == 0 &&
            posix_spawn_file_actions_adddup2(&actions, STDIN_FILENO, STDOUT_FILENO) == 0 &&
            posix_spawn_file_actions_adddup2(&actions, STDIN_FILENO, STDERR_FILENO) == 0 &&
            posix_spawn(&helper, HELPER, &actions, NULL, (char **) arguments, (char *[]){ NULL }) == 0)
                while (waitpid(helper, &status, 0) < 0 && errno == EINTR)
                        continue;

        posix_spawn_file_actions_destroy(&actions);
        return WIFEXITED(status) && WEXITSTATUS(status) == PAM_ACCT_EXPIRED;
}

Expiry expiry_read(const char *user) {
        struct spwd entry, *found = NULL;
        char buffer[2048];
        Expiry expiry = {};

        /* A service may be in the group that can read it. */
        if (geteuid() != 0 && euidaccess(SHADOW, R_OK) < 0)
                return helper_says_expired(user) ? (Expiry){ "0" } : expiry;

        (void) getspnam_r(user, &entry, buffer, sizeof buffer, &found);
        if (found) {
                snprintf(expiry.account, sizeof expiry.account, "%ld", found->sp_expire);
                snprintf(expiry.password, sizeof expiry.password, "%ld %ld %ld %.*s", found->sp_lstchg,
                         found->sp_max, found->sp_inact, strspn(strempty(found->sp_pwdp), "!*") > 0,
                         strempty(found->sp_pwdp));
        }
        explicit_bzero(buffer, sizeof buffer);
        return expiry;
}
