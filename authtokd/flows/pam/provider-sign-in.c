#include "authtokd/flows/pam/provider-sign-in.h"

#include "authtokd/flows/oidc/identities.h"
#include "authtokd/flows/sign-in/sign-in.h"
#include "authtokd/flows/user/quota.h"
#include "authtokd/flows/user/scope.h"
#include "authtokd/flows/user/second-factor.h"
#include "common/util/text.h"

Verdict flow_begin_provider_sign_in(Flow *flow, const char *provider, const char *redirect_uri,
                                    OidcPrompt *ret) {
        flow_audit(flow, EVENT_SIGN_IN, NULL);
        TRY(openid_begin(flow, provider, redirect_uri, ret));
        flow_audit(flow, EVENT_NONE, NULL);
        return VERDICT_OK;
}

static Verdict begin_by_linking(Flow *flow, const Provider *provider, const Identity *identity,
                                const ProviderAnswer *answer, const char *code, Transaction *transaction) {
        UserRecord user;

        TRY(sign_in_prove(flow, answer->name ?: identity->email, answer->password, code, transaction, &user));
        return identity_link(flow, provider, identity, &user);
}

/* A provider stands in for the password, and not for the second factor. */
static Verdict accept_approval(Flow *flow, UserRecord *user, const char *code, Transaction *transaction) {
        TRY(second_factor_prove(flow, user, code, transaction));
        return quota_take(flow, user);
}

static Verdict commit(Flow *flow, Transaction *transaction, const OidcAuthorization *authorization) {
        AuditRecord opened = flow->report.audit;

        TRY(openid_end(flow, authorization));
        flow_audit_detail(flow, "through %s; %s", authorization->provider, opened.detail);
        return flow_commit(flow, transaction, VERDICT_OK);
}

Verdict flow_finish_provider_sign_in(Flow *flow, const ProviderAnswer *answer, const SessionOptions *options,
                                     Grant *ret) {
        _cleanup_(oidc_authorization_wipe) OidcAuthorization authorization;
        const Provider *provider;
        TRANSACTION(transaction);

        flow_audit(flow, EVENT_SIGN_IN, NULL);
        if (answer->name && !answer->password)
                return flow_refuse(flow, VERDICT_INVALID_ARGUMENT, "linking to a user takes their password");
        TRY(sign_in_draft(flow, options, ret));
        TRY(openid_resume(flow, answer->attempt, &answer->callback, &authorization, &provider));

        TRY(answer->password ? begin_by_linking(flow, provider, &authorization.identity, answer,
                                                options->code, &transaction)
                             : flow_begin(flow, &transaction));
        Verdict verdict = identity_find_user(flow, provider, &authorization.identity, &ret->user);
        TRY(verdict == VERDICT_NOT_LINKED
                    ? identity_add_user(flow, provider, &authorization.identity, &ret->user)
                    : verdict);

        flow_audit_user(flow, ret->user.name);
        if (ret->user.disabled)
                return flow_refuse(flow, VERDICT_PASSWORD_DISABLED, "this account cannot sign in");
        if (!answer->password)
                TRY(accept_approval(flow, &ret->user, options->code, &transaction));
        ret->session.second_factor = ret->user.has_totp;
        TRY(scope_for_sign_in(flow, &ret->user, options->scope, ret->session.scope));
        TRY(sign_in_create_session(flow, ret));
        return commit(flow, &transaction, &authorization);
}

Verdict flow_begin_provider_prompt(Flow *flow, const Attempt *attempt, const char *provider,
                                   OidcPrompt *ret) {
        attempt_audit(flow, EVENT_AUTHENTICATE, attempt);

        /* Other hosts may show no prompt but their own, and would wait for an approval that cannot come. */
        if (!flow->caller.privileged ||
            !scope_opens(flow->context->config, "ssh console", attempt->service, &flow->caller))
                return flow_refuse_on_record(flow, VERDICT_OUT_OF_SCOPE,
                                             "a provider opens only ssh and console");
        TRY(openid_begin(flow, provider, NULL, ret));

        /* It may be a stranger, who means to send the user the code. */
        attempt_audit(flow, EVENT_INVITE, attempt);
        flow_audit_detail(flow, "through %s", provider);
        return VERDICT_PENDING;
}

static Verdict open_spent_session(Flow *flow, const Attempt *attempt, const char *label, Grant *grant) {
        TRY(grant_draft(flow, &(SessionOptions){ .scope = attempt->service, .label = label }, TOKEN_LOGIN,
                        grant));
        grant->session.uses_left = 0;
        grant->session.signed_in = true;
        grant->session.second_factor = grant->user.has_totp;
        grant->session.last_used_at = flow->now.wall;
        TRY(grant_open(flow, grant));
        flow_audit_detail(flow, "for this login only");
        return VERDICT_OK;
}

Verdict flow_finish_provider_prompt(Flow *flow, const Attempt *attempt, const char *id, Admission *ret) {
        _cleanup_(oidc_authorization_wipe) OidcAuthorization authorization;
        _cleanup_(grant_wipe) Grant grant;
        const Provider *provider;
        TRANSACTION(transaction);

        attempt_audit(flow, EVENT_AUTHENTICATE, attempt);
        TRY(openid_resume(flow, id, &(Callback){}, &authorization, &provider));

        TRY(flow_begin(flow, &transaction));
        TRY(identity_find_user(flow, provider, &authorization.identity, &grant.user));
        if (!streq(grant.user.name, attempt->user))
                return VERDICT_WRONG_USER;
        if (grant.user.disabled)
                return VERDICT_USER_DISABLED;
        TRY(attempt_check_sign_in(flow, attempt, &grant.user));
        TRY(accept_approval(flow, &grant.user, attempt->code, &transaction));

        TRY(open_spent_session(flow, attempt, provider->name, &grant));
        TRY(commit(flow, &transaction, &authorization));
        TEXT_COPY(grant.session.id, ret->session_id);
        return VERDICT_OK;
}
