/* The module holds no key and no rule. It keeps these promises:
 *
 * - Only the daemon's yes makes pam_sm_authenticate() succeed.
 * - What is not a token stays in PAM_AUTHTOK for the next module. Only under the option "password" does
 *   it leave the process.
 * - A login that no token opened is never delayed or refused in a later stage. */

#include <poll.h>

#include "pam_authtok/module.h"

/* Marks a login that a token opened. The ID is no secret. */
#define SESSION_VARIABLE "AUTHTOK_SESSION"
#define POLL_MS 250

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
        REPLY(reply);

        if (options->debug)
                pam_syslog(pamh, LOG_DEBUG, "the answer is not a token, or is a mistyped one");
        if (!options->password || isempty(answer) ||
            request_send(pamh, options, WIRE_PASSWORD, answer, &reply) != PAM_SUCCESS)
                return PAM_AUTH_ERR;
        return pam_set_item(pamh, PAM_AUTHTOK, NULL);
}

static int admit(pam_handle_t *pamh, const Reply *reply) {
        int r = handle_setenv(pamh, SESSION_VARIABLE, reply->message.fields[WIRE_SESSION_ID]);

        /* A keyring or home folder module would take the answer for the user's password. */
        return r == PAM_SUCCESS ? pam_set_item(pamh, PAM_AUTHTOK, NULL) : r;
}

/* sshd holds a message back until the next prompt, so the code is shown in one. That it echoes makes it fail
 * at once under password authentication, which cannot show it. The daemon paces the polls, and ends them. */
static int try_provider(pam_handle_t *pamh, const Options *options) {
        _cleanup_(wipe_and_freep) char *answer = NULL;
        REPLY(reply);
        int r;

        if (request_send(pamh, options, WIRE_PROVIDER, options->provider, &reply) != PAM_TRY_AGAIN ||
            pam_prompt(pamh, PAM_PROMPT_ECHO_ON, &answer, "%s", reply.message.fields[0]) != PAM_SUCCESS)
                return PAM_AUTH_ERR;
        /* sshd is waiting for us, and would not notice that its client has left. */
        while ((r = request_send(pamh, options, WIRE_PROVIDER, options->provider, &reply)) == PAM_TRY_AGAIN &&
               !ssh_line_has_dropped(pamh, false))
                (void) poll(NULL, 0, POLL_MS);
        return r == PAM_SUCCESS ? admit(pamh, &reply) : PAM_AUTH_ERR;
}

static int try_token(pam_handle_t *pamh, const Options *options, const char *token, bool rotates) {
        REPLY(reply);
        int r;

        if ((r = request_send(pamh, options, WIRE_AUTHENTICATE, token, &reply)) != PAM_SUCCESS ||
            (r = rotation_begin(pamh, options, rotates ? token : NULL,
                                !isempty(reply.message.fields[WIRE_OFFER_NOW]))) != PAM_SUCCESS)
                return r;
        return admit(pamh, &reply);
}

static int authenticate(pam_handle_t *pamh, const Options *options) {
        _cleanup_(token_wipe) Token token;
        const char *answer = NULL;
        int r;

        /* Lockers and login try again on the same handle. */
        if ((r = handle_setenv(pamh, SESSION_VARIABLE, NULL)) != PAM_SUCCESS ||
            (r = rotation_begin(pamh, options, NULL, false)) != PAM_SUCCESS ||
            (r = read_answer(pamh, &answer)) != PAM_SUCCESS)
                return r;

        if (token_parse(strempty(answer), &token) != TOKEN_NONE)
                return try_token(pamh, options, token.text, token.kind == TOKEN_REFRESH);
        if (is_rotation_answer(strempty(answer)))
                return try_token(pamh, options, answer, true);
        if (options->provider && isempty(answer))
                return try_provider(pamh, options);
        return try_password(pamh, options, answer);
}

static bool is_marked(pam_handle_t *pamh) {
        return pam_getenv(pamh, SESSION_VARIABLE);
}

static int tell_of_session(pam_handle_t *pamh, const Options *options, WireType type) {
        REPLY(reply);

        return request_send(pamh, options, type, strempty(pam_getenv(pamh, SESSION_VARIABLE)), &reply);
}

_public_ int pam_sm_authenticate(pam_handle_t *pamh, int flags, int argc, const char **argv) {
        Options options = options_parse(pamh, argc, argv);

        return authenticate(pamh, &options);
}

_public_ int pam_sm_setcred(pam_handle_t *pamh, int flags, int argc, const char **argv) {
        Options options = options_parse(pamh, argc, argv);

        /* A "sufficient" line that accepted a password would otherwise fall through to pam_deny here. */
        if (!is_marked(pamh))
                return options.password ? PAM_SUCCESS : PAM_IGNORE;
        return (unsigned) flags & PAM_DELETE_CRED ? PAM_SUCCESS : rotation_finish(pamh, &options);
}

/* A second factor can hold a login up for minutes after its token was accepted, so each stage asks again. */
_public_ int pam_sm_acct_mgmt(pam_handle_t *pamh, int flags, int argc, const char **argv) {
        Options options = options_parse(pamh, argc, argv);

        if (!is_marked(pamh))
                return PAM_IGNORE;
        if (tell_of_session(pamh, &options, WIRE_CONFIRM) != PAM_SUCCESS ||
            rotation_hand_over(pamh, &options) != PAM_SUCCESS)
                return PAM_PERM_DENIED;
        return PAM_SUCCESS;
}

_public_ int pam_sm_open_session(pam_handle_t *pamh, int flags, int argc, const char **argv) {
        Options options = options_parse(pamh, argc, argv);

        if (!is_marked(pamh))
                return PAM_IGNORE;
        if (rotation_finish(pamh, &options) != PAM_SUCCESS ||
            tell_of_session(pamh, &options, WIRE_OPEN) != PAM_SUCCESS)
                return PAM_SESSION_ERR;
        return PAM_SUCCESS;
}

/* What the user left running stays in the logind session, which only this process still leads to. */
_public_ int pam_sm_close_session(pam_handle_t *pamh, int flags, int argc, const char **argv) {
        Options options = options_parse(pamh, argc, argv);

        if (!is_marked(pamh))
                return PAM_IGNORE;
        if (pam_getenv(pamh, "XDG_SESSION_ID"))
                (void) tell_of_session(pamh, &options, WIRE_CLOSE);
        return PAM_SUCCESS;
}
