/* The Auth interface, in which a token or a password is the proof. */

#include "authtokd/doors/bus-method.h"
#include "authtokd/doors/bus-views.h"
#include "authtokd/flows/verify.h"
#include "common/bus-names.h"

static Verdict verify(Flow *flow, const json_t *arguments, json_t **ret) {
        Demands demands = {};
        Credential credential;
        json_t *claims;

        TRY(options_read(flow, arguments, OPTIONS({ "audience", .text = &demands.audience })));
        TRY(flow_verify(flow, argument(arguments, 0), &demands, &credential, &claims));
        return result(view_claims(flow, &credential, claims), ret);
}

static const Method methods[] = {
        { "Verify", "sa{sv}", "a{sv}", "token\0options\0claims\0", verify },
        {},
};

const Interface auth_interface = { BUS_AUTH, methods };
