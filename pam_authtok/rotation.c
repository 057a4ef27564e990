/* A refresh token is spent only once its owner has the successor, and the login gets no session until it is.
 * The successor is made at account, which only those reach who passed the whole auth stack. The exception is
 * a password that must be changed, for which pam_unix ends that stage before it gets here. */

#include "pam_authtok/module.h"

#define ANSWER_DATA "authtok-answer"

/* Set until the token is spent: to one of these two, or to the digest of the successor. */
#define STATE_VARIABLE "AUTHTOK_ROTATION"
#define STATE_DUE "due"
#define STATE_FAILED "failed"
/* Set while sshd has a successor to deliver. */
#define IN_TRANSIT_VARIABLE "AUTHTOK_IN_TRANSIT"

static void wipe_answer(pam_handle_t *pamh, void *answer, int status) {
        wipe_and_freep((char **) &answer);
}

static int set_state(pam_handle_t *pamh, const char *state, bool in_transit) {
        int r = handle_setenv(pamh, IN_TRANSIT_VARIABLE, in_transit ? "yes" : NULL);

        return r == PAM_SUCCESS ? handle_setenv(pamh, STATE_VARIABLE, state) : r;
}

/* With NULL, the daemon knows why already, or cannot be told. */
static int fail(pam_handle_t *pamh, const Options *options, const char *why) {
        REPLY(reply);

        if (why) {
                pam_syslog(pamh, LOG_ERR, "%s, so the login is refused and the token is not spent", why);
                (void) request_send(pamh, options, WIRE_GIVE_UP, why, &reply);
        }
        (void) set_state(pamh, STATE_FAILED, false);
        return PAM_AUTHINFO_UNAVAIL;
}

static int offer(pam_handle_t *pamh, const Options *options, const char *answer) {
        REPLY(reply);

        if (request_send(pamh, options, WIRE_OFFER, answer, &reply) != PAM_SUCCESS)
                return fail(pamh, options, NULL);

        const char *successor = reply.message.fields[WIRE_SUCCESSOR];
        if (!isempty(successor) && !hand_over(pamh, successor))
                return fail(pamh, options, "cannot hand over the successor");
        return set_state(pamh, reply.message.fields[WIRE_SUCCESSOR_DIGEST],
                         !isempty(successor) && host_is_sshd(pamh));
}

int rotation_begin(pam_handle_t *pamh, const Options *options, const char *answer, bool offer_now) {
        if (!answer)
                return set_state(pamh, NULL, false);
        /* A client that made the successor relies on it once it is in, whichever stages ran, and may be back
         * with it before this login has gone any further. */
        if (offer_now || is_rotation_answer(answer))
                return offer(pamh, options, answer);

        _cleanup_(wipe_and_freep) char *copy = strdup(answer);
        int r = copy ? pam_set_data(pamh, ANSWER_DATA, copy, wipe_answer) : PAM_BUF_ERR;
        if (r != PAM_SUCCESS)
                return r;
        copy = NULL;
        return set_state(pamh, STATE_DUE, false);
}

int rotation_hand_over(pam_handle_t *pamh, const Options *options) {
        const void *answer = NULL;
        int r = PAM_SUCCESS;

        if (streq(strempty(pam_getenv(pamh, STATE_VARIABLE)), STATE_DUE)) {
                r = pam_get_data(pamh, ANSWER_DATA, &answer) == PAM_SUCCESS && answer
                            ? offer(pamh, options, answer)
                            : fail(pamh, options, NULL);
                (void) pam_set_data(pamh, ANSWER_DATA, NULL, NULL);
        }
        /* "sudo -v" has no later stage. */
        return r != PAM_SUCCESS || host_is_sshd(pamh) ? r : rotation_finish(pamh, options);
}

int rotation_finish(pam_handle_t *pamh, const Options *options) {
        const char *state = pam_getenv(pamh, STATE_VARIABLE);
        REPLY(reply);

        if (!state)
                return PAM_SUCCESS;
        if (streq(state, STATE_DUE))
                return fail(pamh, options, "the account stack has no pam_authtok.so, or ended before it");
        if (host_is_sshd(pamh) && ssh_line_has_dropped(pamh, pam_getenv(pamh, IN_TRANSIT_VARIABLE)))
                return fail(pamh, options, "the line has dropped");
        if (streq(state, STATE_FAILED) ||
            request_send(pamh, options, WIRE_SETTLE, state, &reply) != PAM_SUCCESS)
                return fail(pamh, options, NULL);
        return set_state(pamh, NULL, false);
}
