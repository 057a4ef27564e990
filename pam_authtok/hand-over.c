/* The ways by which a successor reaches whoever is logging in, and nobody else. */

#include <fcntl.h>

#include "pam_authtok/module.h"

#define MESSAGE "authtok: in place of the token that you gave, next time use\n%.64s"

bool host_is_sshd(pam_handle_t *pamh) {
        return streq(handle_item(pamh, PAM_SERVICE), "sshd") || streq(handle_item(pamh, PAM_TTY), "ssh");
}

/* Not by way of the host: su and sudo can print a message on the command's standard output. */
static int open_terminal(void) {
        return open("/dev/tty", O_WRONLY | O_NOCTTY | O_CLOEXEC);
}

bool can_hand_over(pam_handle_t *pamh) {
        if (host_is_sshd(pamh))
                return true;

        _cleanup_(closep) int terminal = open_terminal();
        return terminal >= 0;
}

bool hand_over(pam_handle_t *pamh, const char *successor) {
        char message[sizeof MESSAGE + 64];

        if (host_is_sshd(pamh))
                return pam_info(pamh, MESSAGE, successor) == PAM_SUCCESS;

        _cleanup_(closep) int terminal = open_terminal();
        int length = snprintf(message, sizeof message, MESSAGE "\n", successor);
        bool written = terminal >= 0 && write(terminal, message, (size_t) length) == length;

        explicit_bzero(message, sizeof message);
        return written;
}
