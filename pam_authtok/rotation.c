#include "pam_authtok/rotation.h"

#include <security/pam_ext.h>
#include <syslog.h>

#include "common/macros.h"
#include "pam_authtok/hand-over.h"
#include "pam_authtok/handle.h"
#include "pam_authtok/request.h"
#include "pam_authtok/ssh-line.h"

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

int rotation_begin(pam_handle_t *pamh, const char *answer) {
        if (!answer)
                return set_state(pamh, NULL, false);

        _cleanup_(wipe_and_freep) char *copy = strdup(answer);
        int r = copy ? pam_set_data(pamh, ANSWER_DATA, copy, wipe_answer) : PAM_BUF_ERR;
        if (r != PAM_SUCCESS)
                return r;
        copy = NULL;
        return set_state(pamh, STATE_DUE, false);
}

bool rotation_is_due(pam_handle_t *pamh) {
        return streq(strempty(pam_getenv(pamh, STATE_VARIABLE)), STATE_DUE);
}

static int fail(pam_handle_t *pamh, const char *why) {
        if (why)
                pam_syslog(pamh, LOG_ERR, "%s, so the login is refused and the token is not spent", why);
        (void) set_state(pamh, STATE_FAILED, false);
        return PAM_AUTHINFO_UNAVAIL;
}

int rotation_offer(pam_handle_t *pamh, const Options *options) {
        _cleanup_(reply_wipe) Reply reply;
        const void *answer = NULL;

        int r = pam_get_data(pamh, ANSWER_DATA, &answer);
        if (r == PAM_SUCCESS)
                r = request_send(pamh, options, WIRE_OFFER, strempty(answer), &reply);
        (void) pam_set_data(pamh, ANSWER_DATA, NULL, NULL);
        if (r != PAM_SUCCESS)
                return fail(pamh, NULL);

        const char *successor = reply.message.fields[WIRE_SUCCESSOR];
        if (!isempty(successor) && !hand_over(pamh, successor))
                return fail(pamh, "cannot hand over the successor");

        r = set_state(pamh, reply.message.fields[WIRE_SUCCESSOR_DIGEST],
                      !isempty(successor) && host_is_sshd(pamh));
        /* "sudo -v" has no later stage. */
        return r != PAM_SUCCESS || host_is_sshd(pamh) ? r : rotation_finish(pamh, options);
}

int rotation_finish(pam_handle_t *pamh, const Options *options) {
        const char *state = pam_getenv(pamh, STATE_VARIABLE);
        _cleanup_(reply_wipe) Reply reply;

        if (!state)
                return PAM_SUCCESS;
        if (streq(state, STATE_DUE))
                return fail(pamh, "a refresh token needs pam_authtok.so in the account stack too");
        if (pam_getenv(pamh, IN_TRANSIT_VARIABLE) && ssh_line_has_dropped(pamh))
                return fail(pamh, "the line dropped before the successor arrived");
        if (streq(state, STATE_FAILED) ||
            request_send(pamh, options, WIRE_SETTLE, state, &reply) != PAM_SUCCESS)
                return fail(pamh, NULL);
        return set_state(pamh, NULL, false);
}
