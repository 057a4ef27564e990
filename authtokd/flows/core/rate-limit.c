#include "authtokd/flows/core/rate-limit.h"

#include <inttypes.h>
#include <stdio.h>

#include "authtokd/flows/core/networks.h"
#include "common/util/text.h"

static Charge charge_for(const Flow *flow, Limit limit) {
        Charge charge = {
                { flow->caller.origin_uid }, limit, flow->realm->config->windows[limit], flow->now.uptime
        };

        address_to_customer(flow->caller.address, charge.key.network);
        return charge;
}

static bool redeem(Flow *flow, const char *stamp) {
        int64_t bits = flow->realm->config->challenge_bits;

        return stamp && bits > 0 &&
               challenge_redeem(flow->realm->challenges, flow->caller.origin, stamp, (unsigned) bits,
                                flow->now.uptime);
}

/* The end of the message is for programs, and org.authtok.Authtok1(5) describes it. */
static Verdict refuse(Flow *flow, Limit limit, usec_t wait) {
        const Config *config = flow->realm->config;
        int64_t seconds = (wait + SECOND - 1) / SECOND;
        char challenge[CHALLENGE_SIZE], offer[CHALLENGE_SIZE + 48] = "";

        if (config->challenge_bits > 0) {
                challenge_make(flow->realm->challenges, flow->caller.origin,
                               flow->now.uptime + config->challenge_lifetime, challenge);
                snprintf(offer, sizeof offer, " bits=%" PRIi64 " challenge=%s", config->challenge_bits,
                         challenge);
        }
        return flow_refuse(flow, VERDICT_RATE_LIMITED,
                           "too many %s from %s: retry in %s [retry_after=%" PRIi64 "%s]",
                           limit == LIMIT_CALLS           ? "calls"
                           : limit == LIMIT_MAIL_REQUESTS ? "requests for mail"
                                                          : "failed attempts",
                           flow->caller.origin, duration_words(seconds * SECOND).text, seconds, offer);
}

static Verdict admit(Flow *flow, Limit limit, bool count) {
        Limiter *limiter = flow->realm->limiter;
        Charge charge = charge_for(flow, limit);

        if (flow->caller.charged)
                return VERDICT_OK;

        usec_t wait = (count ? limiter_charge : limiter_peek)(limiter, &charge);
        if (wait > 0 && !redeem(flow, flow->caller.stamp) &&
            !limiter_take_credit(limiter, &charge.key, charge.now))
                return refuse(flow, limit, wait);

        flow->caller.charged = count || wait > 0;
        return VERDICT_OK;
}

Verdict limit_charge(Flow *flow, Limit limit) {
        return admit(flow, limit, true);
}

Verdict limit_peek(Flow *flow, Limit limit) {
        return admit(flow, limit, false);
}

void limit_refund(Flow *flow, Limit limit) {
        Charge charge = charge_for(flow, limit);

        limiter_refund(flow->realm->limiter, &charge);
}

Verdict limit_refusal(Flow *flow, Limit limit, Verdict verdict) {
        /* These three come only from a token that we made, and must be told as they are. */
        if (!verdict_is_refusal(verdict) || verdict == VERDICT_TOKEN_EXPIRED ||
            verdict == VERDICT_TOKEN_REUSED || verdict == VERDICT_MISSING_PERMISSION ||
            limit_charge(flow, limit) == VERDICT_OK)
                return verdict;

        flow_audit_detail(flow, "%s", verdict_info(verdict)->reason);
        return VERDICT_RATE_LIMITED;
}

Verdict limit_charge_subject(Flow *flow, Limit limit, const char *subject, const char *what) {
        Charge charge = charge_for(flow, limit);
        Digest digest = digest_of(subject);

        charge.key = (LimiterKey){ LIMITER_SUBJECT };
        digest_format(&digest, charge.key.network);
        int64_t seconds = (limiter_charge(flow->realm->limiter, &charge) + SECOND - 1) / SECOND;
        if (seconds == 0)
                return VERDICT_OK;
        return flow_refuse(flow, VERDICT_RATE_LIMITED, "too many %s: retry in %s [retry_after=%" PRIi64 "]",
                           what, duration_words(seconds * SECOND).text, seconds);
}

Verdict flow_pay_challenge(Flow *flow, const char *stamp) {
        Charge charge = charge_for(flow, LIMIT_CALLS);

        if (!redeem(flow, stamp))
                return flow_refuse(flow, VERDICT_INVALID_ARGUMENT,
                                   "the stamp solves no challenge that is yours, unexpired and unused");
        limiter_give_credit(flow->realm->limiter, &charge.key, charge.now,
                            flow->realm->config->challenge_lifetime);
        return VERDICT_OK;
}

bool limit_is_flooding(const Flow *flow) {
        Charge charge = charge_for(flow, LIMIT_RECORDED_REFUSALS);

        return !flow->caller.privileged && limiter_peek(flow->realm->limiter, &charge) > 0;
}

void limit_record(const Flow *flow, AuditRecord *record) {
        Charge refusal = charge_for(flow, LIMIT_RECORDED_REFUSALS),
               notice = charge_for(flow, LIMIT_FLOOD_NOTICES);

        if (flow->caller.privileged || limiter_charge(flow->realm->limiter, &refusal) == 0)
                return;

        notice.window = (Window){ 1, MINUTE };
        TEXT_COPY(limiter_charge(flow->realm->limiter, &notice) == 0 ? "flood" : "", record->event);
        TEXT_COPY("this origin is refused too often for each refusal to be recorded", record->detail);
}
