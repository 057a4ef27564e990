#include "authtokd/doors/pam/call.h"

#include <poll.h>
#include <sys/socket.h>

#include "authtokd/flows/core/networks.h"
#include "authtokd/flows/pam/open-login.h"
#include "common/util/text.h"

/* For a person to find their device, or a recovery code. */
#define CODE_PATIENCE (10 * MINUTE)

/* The kernel says who the peer is. Only root is believed about anything more, and about the address only
 * if no user is behind it: su and sudo run with their caller's real uid, who chooses their environment. */
static Caller identify(const PamCall *call) {
        const char *const *fields = call->message.fields;
        Caller caller = call->peer;
        int64_t real_uid;

        if (!caller.privileged || !text_to_number(fields[WIRE_REAL_UID], 0, UINT32_MAX, &real_uid))
                return caller;

        caller_set_origin_uid(&caller, (uid_t) real_uid);
        if (real_uid != caller.uid)
                return caller;

        /* sshd has no terminal yet, and gives this in place of one. */
        caller.is_sshd = streq(fields[WIRE_TTY], "ssh");
        if (address_normalize(fields[WIRE_REMOTE_HOST], caller.address))
                TEXT_COPY(caller.address, caller.origin);
        return caller;
}

static bool next_number(char **rest, long *ret) {
        int64_t number = -1;
        const char *text = strsep(rest, " ");

        if (!text || (!streq(text, "-1") && !text_to_number(text, 0, INT32_MAX, &number)))
                return false;
        *ret = (long) number;
        return true;
}

static Aging read_aging(const PamCall *call) {
        const char *const *fields = call->message.fields;
        const Flow *flow = &call->request.flow;
        char text[64], *rest = text;
        PasswordAge age;

        if (!flow->caller.privileged || !TEXT_COPY(fields[WIRE_PASSWORD_AGE], text) ||
            !next_number(&rest, &age.changed) || !next_number(&rest, &age.max) ||
            !next_number(&rest, &age.inactive))
                return AGING_FINE;
        age.hash_start = strempty(rest)[0];

        Aging aging = aging_on(&age, flow->now.wall / DAY);
        return aging != AGING_FINE && aging_is_enforced(fields[WIRE_SERVICE]) ? aging : AGING_FINE;
}

static bool peer_has_left(const Flow *flow) {
        struct pollfd state = { .fd = ((const PamCall *) flow)->fd };

        return poll(&state, 1, 0) > 0 && (state.revents & POLLHUP);
}

static Verdict run_provider(PamCall *call, const Attempt *attempt) {
        Flow *flow = &call->request.flow;

        if (!isempty(call->oidc_prompt.id))
                return flow_finish_provider_prompt(flow, attempt, call->oidc_prompt.id, &call->admission);
        return flow_begin_provider_prompt(flow, attempt, call->message.fields[WIRE_CREDENTIAL],
                                          &call->oidc_prompt);
}

static Verdict run(Request *request) {
        PamCall *call = (PamCall *) request;
        const char *const *fields = call->message.fields;
        Attempt attempt = {
                fields[WIRE_SERVICE],      fields[WIRE_USER],
                fields[WIRE_TTY],          fields[WIRE_REMOTE_HOST],
                .account_expiry_day = -1,  .can_hand_over = !isempty(fields[WIRE_CAN_HAND_OVER]),
                .host = call->peer_pid,    .made_logind_session = !isempty(fields[WIRE_LOGIND_SESSION]),
                .code = fields[WIRE_CODE],
        };

        /* The module gives up on a daemon that is frozen, and its request must not count later. */
        if (peer_has_left(&request->flow))
                return VERDICT_ABANDONED;

        (void) text_to_number(fields[WIRE_ACCOUNT_EXPIRY], 0, INT64_MAX, &attempt.account_expiry_day);
        call->aging = attempt.aging = read_aging(call);
        switch (call->message.type) {
        case WIRE_AUTHENTICATE:
                return flow_authenticate(&request->flow, &attempt, fields[WIRE_CREDENTIAL], &call->admission);
        case WIRE_PASSWORD:
                return flow_authenticate_password(&request->flow, &attempt, fields[WIRE_CREDENTIAL]);
        case WIRE_CONFIRM:
                return flow_confirm(&request->flow, &attempt, fields[WIRE_CREDENTIAL]);
        case WIRE_OFFER:
                return flow_offer(&request->flow, &attempt, fields[WIRE_CREDENTIAL], &call->offer);
        case WIRE_SETTLE:
                return flow_settle(&request->flow, &attempt, fields[WIRE_CREDENTIAL]);
        case WIRE_GIVE_UP:
                return flow_give_up(&request->flow, &attempt, fields[WIRE_CREDENTIAL]);
        case WIRE_OPEN:
                return flow_open_login(&request->flow, &attempt, fields[WIRE_CREDENTIAL]);
        case WIRE_CLOSE:
                return flow_close_login(&request->flow, &attempt);
        case WIRE_PROVIDER:
                return run_provider(call, &attempt);
        default:
                return VERDICT_INVALID_ARGUMENT;
        }
}

static Verdict run_refund(Request *request) {
        return flow_refund(&request->flow, &((PamCall *) request)->admission);
}

static void finish_refund(Request *request, Verdict verdict) {
        PamCall *call = (PamCall *) request;

        call->ended(call);
}

static bool send_message(int fd, const WireMessage *message) {
        _cleanup_(wire_packet_wipe) WirePacket packet;

        return wire_encode(message, &packet) &&
               send(fd, packet.bytes, packet.size, MSG_NOSIGNAL | MSG_DONTWAIT) >= 0;
}

static bool send_reply(PamCall *call, Verdict verdict) {
        WireMessage reply = { .type = verdict_is_refusal(verdict) ? WIRE_REFUSED : WIRE_UNAVAILABLE };

        if (verdict == VERDICT_OK)
                reply = (WireMessage){ WIRE_ACCEPTED,
                                       { [WIRE_SESSION_ID] = call->admission.session_id,
                                         [WIRE_SUCCESSOR] = call->offer.successor.text,
                                         [WIRE_SUCCESSOR_DIGEST] = call->offer.digest,
                                         [WIRE_OFFER_NOW] = call->aging == AGING_MUST_CHANGE ? "yes" : "" } };
        return send_message(call->fd, &reply);
}

static bool send_oidc_prompt(const PamCall *call) {
        char prompt[URL_SIZE + 192];

        snprintf(prompt, sizeof prompt, "Open %s and enter the code %s\nThen press Enter here. ",
                 call->oidc_prompt.url, call->oidc_prompt.user_code);
        return send_message(call->fd, &(WireMessage){ WIRE_PENDING, { prompt } });
}

static void finish(Request *request, Verdict verdict) {
        PamCall *call = (PamCall *) request;

        if (verdict == VERDICT_PENDING && send_oidc_prompt(call)) {
                call->paused(call, call->oidc_prompt.lifetime);
                return;
        }
        if (verdict == VERDICT_SECOND_FACTOR_REQUIRED && isempty(call->message.fields[WIRE_CODE]) &&
            send_message(call->fd, &(WireMessage){ WIRE_CODE_WANTED, { "Verification code: " } })) {
                wire_packet_wipe(&call->packet);
                call->paused(call, CODE_PATIENCE);
                return;
        }
        if (send_reply(call, verdict) || verdict != VERDICT_OK || !call->admission.spent_use) {
                call->ended(call);
                return;
        }
        request->flow.caller_has_left = NULL;
        request->run = run_refund;
        request->finish = finish_refund;
        dispatch(call->dispatcher, request);
}

static void say_working(Request *request) {
        request->delayed = NULL;
        (void) send_message(((PamCall *) request)->fd, &(WireMessage){ WIRE_WORKING });
}

void pam_call_start(PamCall *call) {
        if (!wire_decode(&call->packet, &call->message)) {
                finish(&call->request, VERDICT_INVALID_ARGUMENT);
                return;
        }
        call->request.delayed = say_working;
        if (call->message.type == WIRE_PASSWORD || call->message.type == WIRE_PROVIDER)
                say_working(&call->request);

        call->request.flow.caller = identify(call);
        call->request.flow.caller_has_left = peer_has_left;
        call->request.run = run;
        call->request.finish = finish;
        dispatch(call->dispatcher, &call->request);
}

void pam_call_clear(PamCall *call) {
        if (!isempty(call->oidc_prompt.id))
                oidc_authorizations_remove(call->request.flow.context->oidc_authorizations,
                                           call->oidc_prompt.id);
}
