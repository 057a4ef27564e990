/* The least that a PAM module with a daemon could cost: it asks for the secret, and makes one round trip to
 * floor_server. With the option "each_stage" it makes one more for account, and one for session.
 * It checks nothing, and is for the benchmark alone. */

#include <security/pam_ext.h>
#include <security/pam_modules.h>
#include <string.h>
#include <sys/socket.h>
#include <unistd.h>

#include "floor.h"

static int round_trip(const char *request) {
        int fd = socket(AF_UNIX, SOCK_SEQPACKET | SOCK_CLOEXEC, 0);
        char reply;

        if (fd < 0)
                return PAM_SYSTEM_ERR;
        int answered = connect(fd, (const struct sockaddr *) &floor_address, sizeof floor_address) == 0 &&
                       send(fd, request, strlen(request) + 1, MSG_NOSIGNAL) > 0 &&
                       recv(fd, &reply, 1, 0) == 1;
        close(fd);
        return answered ? PAM_SUCCESS : PAM_AUTHINFO_UNAVAIL;
}

int pam_sm_authenticate(pam_handle_t *pamh, int flags, int argc, const char **argv) {
        const char *secret;

        int r = pam_get_authtok(pamh, PAM_AUTHTOK, &secret, NULL);
        return r == PAM_SUCCESS ? round_trip(secret) : r;
}

int pam_sm_setcred(pam_handle_t *pamh, int flags, int argc, const char **argv) {
        return PAM_SUCCESS;
}

int pam_sm_acct_mgmt(pam_handle_t *pamh, int flags, int argc, const char **argv) {
        return argc > 0 ? round_trip("account") : PAM_SUCCESS;
}

int pam_sm_open_session(pam_handle_t *pamh, int flags, int argc, const char **argv) {
        return argc > 0 ? round_trip("session") : PAM_SUCCESS;
}

int pam_sm_close_session(pam_handle_t *pamh, int flags, int argc, const char **argv) {
        return PAM_SUCCESS;
}
