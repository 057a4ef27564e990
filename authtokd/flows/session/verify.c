#include "authtokd/flows/session/verify.h"

#include "authtokd/flows/core/rate-limit.h"
#include "authtokd/flows/session/access-token.h"
#include "authtokd/flows/session/credential.h"
#include "authtokd/flows/user/profile.h"

/* A session's time of last use is kept to within this, so that verifying seldom writes. */
#define LAST_USE_PRECISION MINUTE

static Verdict verify(Flow *flow, const char *secret, const VerifyOptions *options, Credential *ret,
                      json_t **ret_claims) {
        const Config *config = flow->context->config;
        json_auto_t *claims = NULL;

        TRY(credential_find(flow, secret, ret, &claims));
        if (options->audience && !streq(options->audience, session_audience(flow, &ret->session)))
                return VERDICT_WRONG_AUDIENCE;
        /* Whoever makes a demand is granting access, which is not what a refresh token is for. */
        if ((options->audience || options->permission) && ret->token.kind == TOKEN_REFRESH)
                return VERDICT_WRONG_KIND;
        TRY(credential_check(flow, ret, config->clock_skew));
        TRY(credential_check_binding(flow, ret));
        if (options->permission && !roles_permit(config, ret->user.roles, options->permission))
                return VERDICT_MISSING_PERMISSION;

        *ret_claims = TAKE(claims);
        return VERDICT_OK;
}

Verdict flow_verify(Flow *flow, const char *secret, const VerifyOptions *options, Credential *ret,
                    json_t **ret_claims) {
        flow_audit(flow, EVENT_VERIFY, NULL);
        flow->report.metric = METRIC_VERIFY;
        TRY(rate_limit_refusal(flow, LIMIT_REFUSED_TOKENS, verify(flow, secret, options, ret, ret_claims)));

        /* An application verifies at every request, which would drown the trail. */
        flow_audit(flow, EVENT_NONE, NULL);
        if (isempty(ret->session.audience) ||
            flow->now.wall - ret->session.last_used_at <= LAST_USE_PRECISION)
                return VERDICT_OK;
        return flow_add_effect(flow, &(Effect){ EFFECT_SESSION_USED });
}
