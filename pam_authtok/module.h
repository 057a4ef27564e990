#pragma once

/* The module's parts, by file. Unless it says otherwise, a function that returns int gives a PAM status. */

#include <security/pam_ext.h>
#include <security/pam_modules.h>
#include <syslog.h>

#include "common/protocol/wire.h"
#include "common/token/token.h"
#include "common/util/macros.h"

/* options.c. An unknown option is logged and skipped, as pam.conf(5) expects. */
typedef struct Options {
        bool debug, password;
        const char *socket, *daemon_user, *provider;
} Options;

Options options_parse(pam_handle_t *pamh, int argc, const char **argv);

/* handle.c. Under keyboard-interactive, sshd runs auth and account in a child, and keeps only PAM's
 * environment. That also reaches the user's shell, so no secret goes there. An item that is not set is "",
 * and a NULL value removes a variable. */
const char *handle_item(pam_handle_t *pamh, int type);
int handle_setenv(pam_handle_t *pamh, const char *name, const char *value);

/* request.c asks the daemon about the login that the handle describes: PAM_SUCCESS if it accepts,
 * PAM_AUTH_ERR if it refuses, PAM_TRY_AGAIN to be called again with the same reply, and otherwise
 * PAM_AUTHINFO_UNAVAIL. If the daemon wants the code of a second factor, it prompts for that, once. */
typedef struct Reply {
        int fd;
        WireMessage message;
        WirePacket packet;
} Reply;

int request_send(pam_handle_t *pamh, const Options *options, WireType type, const char *credential,
                 Reply *ret);
void reply_clear(Reply *reply);
#define REPLY(name) _cleanup_(reply_clear) Reply name = { .fd = -1 }

/* exchange.c sends the packet, and replaces it with the reply. It connects if fd is negative, and the caller
 * closes that. Returns 0 or -errno. */
int exchange(const Options *options, int *fd, WirePacket *packet);

/* expiry.c gives what shadow(5) says of an account, as WIRE_ACCOUNT_EXPIRY and WIRE_PASSWORD_AGE have it. */
typedef struct Expiry {
        char account[24], password[72];
} Expiry;

Expiry expiry_read(const char *user);

/* rotation.c. At auth, it keeps the answer that was accepted, or for NULL forgets an earlier one. At account,
 * it gets the successor and hands it over. At setcred and session, it spends the token if that is still due.
 */
int rotation_begin(pam_handle_t *pamh, const Options *options, const char *answer, bool offer_now);
int rotation_hand_over(pam_handle_t *pamh, const Options *options);
int rotation_finish(pam_handle_t *pamh, const Options *options);

/* hand-over.c. On a terminal, a successor has arrived on return. sshd sends it once authentication is over.
 */
bool host_is_sshd(pam_handle_t *pamh);
bool can_hand_over(pam_handle_t *pamh);
bool hand_over(pam_handle_t *pamh, const char *successor);

#define ADDRESS_SIZE 72

/* ssh-line.c tells whether sshd's client has left; under another host, false. If asked to, it waits for a
 * sign that all that was sent has arrived, and returns true if there is none. */
bool ssh_line_has_dropped(pam_handle_t *pamh, bool wait);

/* It also finds the client's address, where PAM_RHOST is a name. The result may be in the buffer. */
const char *remote_host(pam_handle_t *pamh, char buffer[ADDRESS_SIZE]);
