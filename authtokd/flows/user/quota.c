#include "authtokd/flows/user/quota.h"

#include <inttypes.h>

static usec_t after_charge(const Flow *flow, usec_t whole_at, int64_t limit) {
        if (limit == 0)
                return 0;
        return (whole_at > flow->now.steady ? whole_at : flow->now.steady) +
               flow->context->config->refreshes_window / limit;
}

/* The end of the message is for programs, as that of any rate limit. */
static Verdict check(Flow *flow, usec_t whole_at, int64_t limit, usec_t overdraft, const char *whose,
                     const char *key) {
        usec_t window = flow->context->config->refreshes_window,
               wait = after_charge(flow, whole_at, limit) - flow->now.steady - window - overdraft;

        if (wait <= 0)
                return VERDICT_OK;

        int64_t seconds = (wait + SECOND - 1) / SECOND;
        return flow_refuse_on_record(flow, VERDICT_REFRESH_LIMIT,
                                     "%s more than %" PRIi64
                                     " times in %s (%s in authtokd.conf). Nothing is spent: "
                                     "retry in %s [retry_after=%" PRIi64 "]",
                                     whose, limit, duration_words(window).text, key,
                                     duration_words(seconds * SECOND).text, seconds);
}

static Verdict check_user(Flow *flow, const UserRecord *user, usec_t overdraft) {
        return check(flow, user->quota_whole_at, flow->context->config->refreshes_per_user, overdraft,
                     "a user cannot refresh or sign in", "refreshes_per_user");
}

static Verdict charge_user(Flow *flow, UserRecord *user) {
        user->quota_whole_at =
                after_charge(flow, user->quota_whole_at, flow->context->config->refreshes_per_user);
        return store_update_user_quota(flow->store, user);
}

Verdict quota_check(Flow *flow, const SessionRecord *session, const UserRecord *user) {
        TRY(check(flow, session->quota_whole_at, flow->context->config->refreshes_per_session, 0,
                  "a session cannot be refreshed", "refreshes_per_session"));
        return check_user(flow, user, 0);
}

Verdict quota_charge(Flow *flow, SessionRecord *session, UserRecord *user) {
        session->quota_whole_at =
                after_charge(flow, session->quota_whole_at, flow->context->config->refreshes_per_session);
        return charge_user(flow, user);
}

Verdict quota_take(Flow *flow, UserRecord *user) {
        TRY(check_user(flow, user, flow->context->config->refreshes_window / 10));
        return charge_user(flow, user);
}
