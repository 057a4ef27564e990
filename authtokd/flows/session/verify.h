#pragma once

/* An application asks whether a token is good. */

#include "authtokd/flows/core/flow.h"

typedef struct VerifyOptions {
        const char *audience, *permission;
} VerifyOptions;

/* Says whether a token of any kind is good, and spends nothing. The claims are set for an access token. */
Verdict flow_verify(Flow *flow, const char *secret, const VerifyOptions *options, Credential *ret,
                    json_t **ret_claims);
