#include "authtokd/flows/core/rate-limit.h"

#include <inttypes.h>
#include <stdio.h>

#include "authtokd/flows/core/networks.h"
#include "common/util/text.h"

static Window window_of(const Config *config, Limit limit) {
        return config->windows[limit == LIMIT_REFUSED_TOKENS     ? LIMIT_CALLS
                               : limit == LIMIT_RECORDED_UNLOCKS ? LIMIT_RECORDED_REFUSALS
                                                                 : limit];
}

static Charge charge_origin(const Flow *flow, Limit limit) {
        Charge charge = {
                { flow->caller.origin_uid }, limit, window_of(flow->context->config, limit), flow->now.uptime
        };

        address_to_customer(flow->caller.address, charge.key.network);
        return charge;
}

static Charge charge_for(const Flow *flow, Limit limit) {
        Charge charge = charge_origin(flow, limit);

        if (!isempty(flow->caller.user_id)) {
                charge.key.uid = WINDOW_USER;
                TEXT_COPY(flow->caller.user_id, charge.key.network);
        }
        return charge;
}

void rate_limit_by_user(Flow *flow, const UserRecord *user) {
        TEXT_COPY(user->id, flow->caller.user_id);
}

static bool redeem(Flow *flow, const char *stamp) {
        int64_t bits = flow->context->config->challenge_bits;

        return stamp && bits > 0 &&
               challenge_redeem(flow->context->challenges, flow->caller.origin, stamp, (unsigned) bits,
                                flow->now.uptime);
}

/* The end of the message is for programs, and org.authtok.Authtok1(5) describes it. */
static Verdict refuse(Flow *flow, Limit limit, usec_t wait) {
        const Config *config = flow->context->config;
        int64_t seconds = (wait + SECOND - 1) / SECOND;
        char challenge[CHALLENGE_SIZE], offer[CHALLENGE_SIZE + 48] = "";

        if (config->challenge_bits > 0) {
                challenge_make(flow->context->challenges, flow->caller.origin,
                               flow->now.uptime + config->challenge_lifetime, challenge);
                snprintf(offer, sizeof offer, " bits=%" PRIi64 " challenge=%s", config->challenge_bits,
                         challenge);
        }
        return flow_refuse(flow, VERDICT_RATE_LIMITED,
                           "too many %s from %s: retry in %s [retry_after=%" PRIi64 "%s]",
                           limit == LIMIT_CALLS            ? "calls"
                           : limit == LIMIT_REFUSED_TOKENS ? "calls that were refused"
                           : limit == LIMIT_MAIL_REQUESTS  ? "requests for mail"
                                                           : "failed attempts",
                           isempty(flow->caller.user_id) ? flow->caller.origin : "this user",
                           duration_words(seconds * SECOND).text, seconds, offer);
}

static Verdict admit(Flow *flow, Limit limit, bool count) {
        SlidingWindows *windows = flow->context->windows;
        Charge charge = charge_for(flow, limit);

        if (flow->caller.charged[limit])
                return VERDICT_OK;

        usec_t wait = (count ? windows_charge : windows_peek)(windows, &charge);
        if (wait == 0) {
                flow->caller.charged[limit] = count;
                return VERDICT_OK;
        }
        charge = charge_origin(flow, limit);
        flow->caller.paid = flow->caller.paid || redeem(flow, flow->caller.stamp) ||
                            windows_take_credit(windows, &charge.key, charge.now);
        return flow->caller.paid ? VERDICT_OK : refuse(flow, limit, wait);
}

Verdict rate_limit_charge(Flow *flow, Limit limit) {
        return admit(flow, limit, true);
}

Verdict rate_limit_peek(Flow *flow, Limit limit) {
        return admit(flow, limit, false);
}

void rate_limit_refund(Flow *flow, Limit limit) {
        Charge charge = charge_for(flow, limit);

        if (flow->caller.charged[limit])
                windows_refund(flow->context->windows, &charge);
        flow->caller.charged[limit] = false;
}

Verdict rate_limit_refusal(Flow *flow, Limit limit, Verdict verdict) {
        /* These come only from a token that we made, and must be told as they are. */
        if (!verdict_is_refusal(verdict) || verdict == VERDICT_TOKEN_EXPIRED ||
            verdict == VERDICT_TOKEN_REUSED || verdict == VERDICT_MISSING_PERMISSION ||
            verdict == VERDICT_REFRESH_LIMIT || rate_limit_charge(flow, limit) == VERDICT_OK)
                return verdict;

        flow_audit_detail(flow, "%s", verdict_info(verdict)->reason);
        return VERDICT_RATE_LIMITED;
}

Verdict rate_limit_charge_subject(Flow *flow, Limit limit, const char *subject, const char *what) {
        Charge charge = charge_for(flow, limit);
        Digest digest = digest_of(subject);

        if (flow->caller.charged_subject[limit])
                return VERDICT_OK;
        charge.key = (WindowKey){ WINDOW_SUBJECT };
        digest_format(&digest, charge.key.network);
        int64_t seconds = (windows_charge(flow->context->windows, &charge) + SECOND - 1) / SECOND;
        flow->caller.charged_subject[limit] = seconds == 0;
        if (seconds == 0)
                return VERDICT_OK;
        return flow_refuse(flow, VERDICT_RATE_LIMITED, "too many %s: retry in %s [retry_after=%" PRIi64 "]",
                           what, duration_words(seconds * SECOND).text, seconds);
}

Verdict flow_pay_challenge(Flow *flow, const char *stamp) {
        Charge charge = charge_origin(flow, LIMIT_CALLS);

        if (!redeem(flow, stamp))
                return flow_refuse(flow, VERDICT_INVALID_ARGUMENT,
                                   "the stamp solves no challenge that is yours, unexpired and unused");
        windows_give_credit(flow->context->windows, &charge.key, charge.now,
                            flow->context->config->challenge_lifetime);
        return VERDICT_OK;
}

bool rate_limit_is_flooding(const Flow *flow) {
        Charge charge = charge_origin(flow, LIMIT_RECORDED_REFUSALS);

        return !flow->caller.privileged && windows_peek(flow->context->windows, &charge) > 0;
}

void rate_limit_record(const Flow *flow, Verdict verdict, AuditRecord *record) {
        bool unlocks = verdict == VERDICT_OK && flow->report.metric == METRIC_TOKEN_AT_PROMPT &&
                       !flow->caller.runs_service;

        if (flow->caller.privileged || (verdict == VERDICT_OK && !unlocks))
                return;

        Charge entry = charge_origin(flow, unlocks ? LIMIT_RECORDED_UNLOCKS : LIMIT_RECORDED_REFUSALS);
        if (windows_charge(flow->context->windows, &entry) == 0)
                return;

        Charge notice = charge_origin(flow, LIMIT_FLOOD_NOTICES);
        notice.window = (Window){ 1, MINUTE };
        TEXT_COPY(event_name(windows_charge(flow->context->windows, &notice) == 0 ? EVENT_FLOOD : EVENT_NONE),
                  record->event);
        TEXT_COPY(unlocks ? "this origin unlocks a screen too often for each time to be recorded"
                          : "this origin is refused too often for each refusal to be recorded",
                  record->detail);
}
