#pragma once

/* Signing in through an OpenID provider: on the bus, and at a PAM prompt. */

#include "authtokd/flows/oidc/openid.h"
#include "authtokd/flows/pam/authenticate.h"
#include "authtokd/flows/session/grant.h"

typedef struct ProviderAnswer {
        const char *attempt;
        Callback callback;
        const char *name, *password; /* To link it to this user. Without a name, to the one with its email. */
} ProviderAnswer;

Verdict flow_begin_provider_sign_in(Flow *flow, const char *provider, const char *redirect_uri,
                                    OidcPrompt *ret);
Verdict flow_finish_provider_sign_in(Flow *flow, const ProviderAnswer *answer, const SessionOptions *options,
                                     Grant *ret);

/* Gives VERDICT_PENDING with the prompt. Everybody gets one, so that a prompt does not tell who is
 * linked. */
Verdict flow_begin_provider_prompt(Flow *flow, const Attempt *attempt, const char *provider, OidcPrompt *ret);

/* Opens a session that has no use left, and stands only for this login. */
Verdict flow_finish_provider_prompt(Flow *flow, const Attempt *attempt, const char *id, Admission *ret);
