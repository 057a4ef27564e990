#pragma once

#include "authtokd/flows/core/flow.h"

typedef struct Demands {
        const char *audience, *permission;
} Demands;

/* Says whether a token of any kind is good, and spends nothing. The claims are set for an access token. */
Verdict flow_verify(Flow *flow, const char *secret, const Demands *demands, Credential *ret,
                    json_t **ret_claims);
