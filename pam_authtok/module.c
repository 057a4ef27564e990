/* The module holds no key and no rule. It keeps these promises:
 *
 * - Only the daemon's yes makes pam_sm_authenticate() succeed.
 * - What is not a token stays in PAM_AUTHTOK for the next module. Only under the option "password" does
 *   it leave the process.
 * - A login that no token opened is never delayed or refused in a later stage. */

#include <security/pam_ext.h>
#include <stdio.h>
#include <syslog.h>

#include "common/macros.h"
#include "common/token.h"
#include "pam_authtok/request.h"

/* Marks a login that a token opened. Under keyboard-interactive, sshd authenticates in a child and keeps
 * only PAM's environment, so pam_set_data() would not do. The ID is no secret. */
#define SESSION_VARIABLE "AUTHTOK_SESSION"

static int mark_session(pam_handle_t *pamh, const char *session_id) {
        char assignment[128];

        if (isempty(session_id) || snprintf(assignment, sizeof assignment, SESSION_VARIABLE "=%s",
                                            session_id) >= (int) sizeof assignment)
                return PAM_AUTHINFO_UNAVAIL;
        return pam_putenv(pamh, assignment);
}

static int read_answer(pam_handle_t *pamh, const char **ret_answer) {
        const char *user;

        int r = pam_get_user(pamh, &user, NULL);
        if (r == PAM_SUCCESS)
                r = pam_get_authtok(pamh, PAM_AUTHTOK, ret_answer, NULL);

        /* libpam reports a cancelled prompt as PAM_AUTHTOK_ERR. */
        return r == PAM_CONV_AGAIN ? PAM_INCOMPLETE : r == PAM_AUTHTOK_ERR ? PAM_CONV_ERR : r;
}

/* Never PAM_IGNORE, which in a stack that takes only tokens would let anything through. Nor
 * PAM_AUTHINFO_UNAVAIL, on which the shipped stack would not try the Unix password. */
static int try_password(pam_handle_t *pamh, const Options *options, const char *answer) {
        _cleanup_(reply_wipe) Reply reply;

        if (options->debug)
                pam_syslog(pamh, LOG_DEBUG, "the answer is not a token, or is a mistyped one");
        if (!options->password || isempty(answer) ||
            request_send(pamh, options, WIRE_PASSWORD, answer, &reply) != PAM_SUCCESS)
                return PAM_AUTH_ERR;
        return pam_set_item(pamh, PAM_AUTHTOK, NULL);
}

static int authenticate(pam_handle_t *pamh, const Options *options) {
        _cleanup_(token_wipe) Token token;
        _cleanup_(reply_wipe) Reply reply;
        const char *answer = NULL;
        int r;

        /* Lockers and login try again on the same handle. */
        if (pam_getenv(pamh, SESSION_VARIABLE) && (r = pam_putenv(pamh, SESSION_VARIABLE)) != PAM_SUCCESS)
                return r;

        r = read_answer(pamh, &answer);
        if (r != PAM_SUCCESS)
                return r;

        if (token_parse(strempty(answer), &token) == TOKEN_NONE)
                return try_password(pamh, options, answer);

        r = request_send(pamh, options, WIRE_AUTHENTICATE, token.text, &reply);
        if (r != PAM_SUCCESS)
                return r;

        /* A keyring or home folder module would take the token for the user's password. */
        r = pam_set_item(pamh, PAM_AUTHTOK, NULL);
        return r == PAM_SUCCESS ? mark_session(pamh, reply.message.fields[WIRE_SESSION_ID]) : r;
}

/* A second factor can hold a login up for minutes after its token was accepted. */
static int confirm(pam_handle_t *pamh, const Options *options, int refusal) {
        _cleanup_(reply_wipe) Reply reply;
        const char *session_id = pam_getenv(pamh, SESSION_VARIABLE);

        if (!session_id)
                return PAM_IGNORE;
        return request_send(pamh, options, WIRE_CONFIRM, session_id, &reply) == PAM_SUCCESS ? PAM_SUCCESS
                                                                                            : refusal;
}

static int succeed_if_marked(pam_handle_t *pamh) {
        return pam_getenv(pamh, SESSION_VARIABLE) ? PAM_SUCCESS : PAM_IGNORE;
}

_public_ int pam_sm_authenticate(pam_handle_t *pamh, int flags, int argc, const char **argv) {
        Options options = options_parse(pamh, argc, argv);

        return authenticate(pamh, &options);
}

_public_ int pam_sm_setcred(pam_handle_t *pamh, int flags, int argc, const char **argv) {
        return succeed_if_marked(pamh);
}

_public_ int pam_sm_acct_mgmt(pam_handle_t *pamh, int flags, int argc, const char **argv) {
        Options options = options_parse(pamh, argc, argv);

        return confirm(pamh, &options, PAM_PERM_DENIED);
}

_public_ int pam_sm_open_session(pam_handle_t *pamh, int flags, int argc, const char **argv) {
        Options options = options_parse(pamh, argc, argv);

        return confirm(pamh, &options, PAM_SESSION_ERR);
}

_public_ int pam_sm_close_session(pam_handle_t *pamh, int flags, int argc, const char **argv) {
        return succeed_if_marked(pamh);
}
