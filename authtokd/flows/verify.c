#include "authtokd/flows/verify.h"

#include "authtokd/flows/binding.h"
#include "authtokd/flows/credential.h"

Verdict flow_verify(Flow *flow, const char *secret, const Demands *demands, Credential *ret,
                    json_t **ret_claims) {
        json_auto_t *claims = NULL;

        flow_audit(flow, "verify", NULL);
        TRY(credential_find(flow, secret, ret, &claims));
        if (demands->audience && !streq(demands->audience, flow->realm->host_audience))
                return VERDICT_WRONG_AUDIENCE;
        TRY(credential_check(flow, ret));
        TRY(binding_check(flow, &ret->user));

        /* An application verifies at every request, which would drown the trail. */
        flow_audit(flow, "", NULL);
        *ret_claims = TAKE(claims);
        return VERDICT_OK;
}
