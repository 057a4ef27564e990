/* One whole login, in a program that allocates nothing but its answer. Usage: pam-login CONFDIR USER
 *
 * Once libpam has read its configuration, it prints a line and reads the secret. It prints what it is told,
 * and exits with 0 if the user got in. */

#include <pwd.h>
#include <security/pam_appl.h>
#include <security/pam_ext.h>
#include <shadow.h>
#include <stdio.h>

#include "common/util/macros.h"

/* Takes the place of libpam's, so that nothing reaches the machine's log. */
void pam_syslog(const pam_handle_t *pamh, int priority, const char *fmt, ...) {
}

static int converse(int count, const struct pam_message **messages, struct pam_response **ret, void *secret) {
        if (messages[0]->msg_style == PAM_TEXT_INFO)
                return write(STDOUT_FILENO, messages[0]->msg, strlen(messages[0]->msg)) > 0 ? PAM_SUCCESS
                                                                                            : PAM_CONV_ERR;

        _cleanup_(freep) struct pam_response *response = calloc(1, sizeof *response);
        if (!response || !(response->resp = strdup(secret)))
                return PAM_BUF_ERR;
        *ret = TAKE(response);
        return PAM_SUCCESS;
}

int main(int argc, char **argv) {
        char secret[1024] = "";
        pam_handle_t *pamh;

        /* As every host has done by now. Without memory for a first look-up, glibc crashes and nss_wrapper
         * hangs. */
        (void) getpwnam("root");
        (void) getspnam_r("", &(struct spwd){}, (char[1024]){}, 1024, &(struct spwd *){ NULL });

        if (argc != 3 ||
            pam_start_confdir("sshd", argv[2], &(struct pam_conv){ converse, secret }, argv[1], &pamh) !=
                    PAM_SUCCESS ||
            write(STDOUT_FILENO, "\n", 1) < 0 || read(STDIN_FILENO, secret, sizeof secret - 1) < 0)
                abort();

        bool in = pam_authenticate(pamh, 0) == PAM_SUCCESS && pam_acct_mgmt(pamh, 0) == PAM_SUCCESS &&
                  pam_open_session(pamh, 0) == PAM_SUCCESS;
        if (in)
                (void) pam_close_session(pamh, 0);
        pam_end(pamh, PAM_SUCCESS);
        return in ? EXIT_SUCCESS : EXIT_FAILURE;
}
