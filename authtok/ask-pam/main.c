/* Has libpam run one line of a stack, for "authtok doctor", and prints its result and then its messages. It
 * is a program of its own so that a module that hangs can be killed, and the command needs no libpam. It
 * answers no prompt, and has no more rights than whoever runs it. */

#include <grp.h>
#include <limits.h>
#include <pwd.h>
#include <security/pam_appl.h>

#include "common/util/macros.h"

enum {
        ARG_TYPE = 1,
        ARG_LINE, /* The module and its arguments. */
        ARG_SERVICE,
        ARG_USER,
        ARG_REMOTE_HOST,
        ARG_TTY,
        ARG_CALLER, /* The account to run it as, or empty. */
        N_ARGS
};

/* As pam.conf(5) names them. */
static const char *const results[] = {
        [PAM_SUCCESS] = "success",
        [PAM_SERVICE_ERR] = "service_err",
        [PAM_SYSTEM_ERR] = "system_err",
        [PAM_PERM_DENIED] = "perm_denied",
        [PAM_AUTH_ERR] = "auth_err",
        [PAM_AUTHINFO_UNAVAIL] = "authinfo_unavail",
        [PAM_USER_UNKNOWN] = "user_unknown",
        [PAM_MAXTRIES] = "maxtries",
        [PAM_NEW_AUTHTOK_REQD] = "new_authtok_reqd",
        [PAM_ACCT_EXPIRED] = "acct_expired",
        [PAM_IGNORE] = "ignore",
        [PAM_AUTHTOK_EXPIRED] = "authtok_expired",
        [PAM_MODULE_UNKNOWN] = "module_unknown",
};

static char said[1024];

static int converse(int count, const struct pam_message **messages, struct pam_response **ret, void *unused) {
        for (int i = 0; i < count; i++) {
                size_t used = strlen(said);

                if (messages[i]->msg_style != PAM_ERROR_MSG && messages[i]->msg_style != PAM_TEXT_INFO)
                        return PAM_CONV_ERR;
                snprintf(said + used, sizeof said - used, " %s", messages[i]->msg);
        }
        *ret = calloc((size_t) count, sizeof **ret);
        return *ret ? PAM_SUCCESS : PAM_BUF_ERR;
}

static bool become(const char *name) {
        const struct passwd *account = getpwnam(name);
        uid_t uid = account ? account->pw_uid : 0;
        gid_t gid = account ? account->pw_gid : 0;

        return account && initgroups(name, gid) == 0 && setgid(gid) == 0 && setuid(uid) == 0;
}

/* libpam has read the stack when this returns. A service with no file of its own gets that of "other". */
static pam_handle_t *start(char **argv) {
        static const struct pam_conv conversation = { converse };
        char folder[] = "/tmp/authtok-ask-pam-XXXXXX", path[PATH_MAX];
        pam_handle_t *pamh = NULL;

        if (!mkdtemp(folder))
                return NULL;
        snprintf(path, sizeof path, "%s/other", folder);
        FILE *file = fopen(path, "we");
        if (file) {
                fprintf(file, "%s [default=ok] %s\n", argv[ARG_TYPE], argv[ARG_LINE]);
                if (fclose(file) == 0)
                        (void) pam_start_confdir(argv[ARG_SERVICE], argv[ARG_USER], &conversation, folder,
                                                 &pamh);
        }
        (void) unlink(path);
        (void) rmdir(folder);
        return pamh;
}

int main(int argc, char **argv) {
        if (argc != N_ARGS) {
                fputs("This program is for \"authtok doctor\".\n", stderr);
                return EXIT_FAILURE;
        }

        pam_handle_t *pamh = isempty(argv[ARG_CALLER]) || become(argv[ARG_CALLER]) ? start(argv) : NULL;
        if (!pamh) {
                perror("cannot set PAM up");
                return EXIT_FAILURE;
        }
        if (!isempty(argv[ARG_REMOTE_HOST]))
                pam_set_item(pamh, PAM_RHOST, argv[ARG_REMOTE_HOST]);
        if (!isempty(argv[ARG_TTY]))
                pam_set_item(pamh, PAM_TTY, argv[ARG_TTY]);

        int r = streq(argv[ARG_TYPE], "auth") ? pam_authenticate(pamh, 0) : pam_acct_mgmt(pamh, 0);
        printf("%s%s", (size_t) r < ELEMENTSOF(results) && results[r] ? results[r] : "abort", said);
        pam_end(pamh, r);
        return EXIT_SUCCESS;
}
