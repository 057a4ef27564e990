#pragma once

/* What is believed of a provider's answer (OpenID Connect Core 1.0, 3.1.3.7 and 5.3.2). */

#include "authtokd/flows/core/flow.h"

/* Takes the token endpoint's reply. It may ask the provider for its keys, and for the user's email. */
Verdict id_token_check(Flow *flow, const Provider *provider, const OidcAuthorization *authorization,
                       const json_t *tokens, Identity *ret);

/* Whether it is the provider's name for itself. */
bool issuer_matches(const Provider *provider, const char *issuer);
