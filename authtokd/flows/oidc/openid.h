#pragma once

/* Finding out who somebody is at an OpenID provider: the code flow with PKCE (RFC 7636), or the device flow
 * (RFC 8628). Nothing here knows of users. */

#include "authtokd/flows/core/flow.h"

/* What the person is to be shown. */
typedef struct OidcPrompt {
        char id[OIDC_SECRET_SIZE];
        char url[4 * URL_SIZE];
        char state[OIDC_SECRET_SIZE]; /* The code flow. */
        char user_code[64];           /* The device flow. */
        usec_t lifetime, interval;
} OidcPrompt;

/* What came back through the browser. All NULL in the device flow. */
typedef struct Callback {
        const char *code, *state, *issuer;
} Callback;

Verdict provider_lookup(Flow *flow, const char *name, const Provider **ret);

/* A NULL redirect_uri asks for the device flow. */
Verdict openid_begin(Flow *flow, const char *provider_name, const char *redirect_uri, OidcPrompt *ret);

/* Gives the authorization with its identity, or VERDICT_PENDING. It asks the provider only until that has
 * answered, so the flow may be run again. What the provider refuses ends the authorization. */
Verdict openid_resume(Flow *flow, const char *id, const Callback *callback, OidcAuthorization *ret,
                      const Provider **ret_provider);

/* An authorization opens one session. Call it in that transaction. */
Verdict openid_end(Flow *flow, const OidcAuthorization *authorization);
