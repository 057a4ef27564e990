#include "authtokd/doors/bus/method.h"

#include "authtokd/doors/bus/views.h"
#include "authtokd/flows/sign-in/enrol.h"
#include "authtokd/flows/sign-in/own-user.h"

static Verdict read_proof(Flow *flow, const json_t *arguments, OwnerProof *ret) {
        const char *address = NULL;

        *ret = (OwnerProof){ argument(arguments, 0), argument(arguments, 1) };
        TRY(options_read(flow, arguments,
                         OPTIONS({ "totp", .text = &ret->code }, ORIGIN_OPTIONS(flow, address))));
        return forward(flow, address);
}

Verdict method_change_email(Flow *flow, const json_t *arguments, json_t **ret) {
        OwnerProof proof;
        UserRecord user;

        TRY(read_proof(flow, arguments, &proof));
        TRY(flow_change_email(flow, &proof, argument(arguments, 2), &user));
        return result(view_user(flow, &user), ret);
}

Verdict method_delete_user(Flow *flow, const json_t *arguments, json_t **ret) {
        OwnerProof proof;

        TRY(read_proof(flow, arguments, &proof));
        return flow_delete_own_user(flow, &proof, &(Revocation){});
}

Verdict method_begin_totp(Flow *flow, const json_t *arguments, json_t **ret) {
        const char *address = NULL, *issuer = NULL;
        _cleanup_(enrolment_wipe) Enrolment enrolment;

        TRY(options_read(flow, arguments,
                         OPTIONS({ "issuer", .text = &issuer }, ORIGIN_OPTIONS(flow, address))));
        TRY(forward(flow, address));
        TRY(flow_begin_totp(flow, argument(arguments, 0), argument(arguments, 1), issuer, &enrolment));
        return result(json_pack("{ss ss sI}", "uri", enrolment.uri, "secret", enrolment.secret, "expires_in",
                                (json_int_t) (flow->context->config->code_lifetime / SECOND)),
                      ret);
}

Verdict method_confirm_totp(Flow *flow, const json_t *arguments, json_t **ret) {
        _cleanup_(recovery_codes_wipe) RecoveryCodes recovery;
        json_auto_t *codes = json_array();

        TRY(options_read_origin(flow, arguments));
        TRY(flow_confirm_totp(flow, argument(arguments, 0), argument(arguments, 1), &recovery));
        FOREACH_ELEMENT(code, recovery.codes)
                if (json_array_append_new(codes, json_string(code->text)) < 0)
                        return VERDICT_FAULT;
        return result(json_pack("{sO}", "recovery_codes", codes), ret);
}

Verdict method_disable_totp(Flow *flow, const json_t *arguments, json_t **ret) {
        UserRecord user;

        TRY(options_read_origin(flow, arguments));
        TRY(flow_disable_totp(flow, argument(arguments, 0), argument(arguments, 1), &user));
        return result(view_user(flow, &user), ret);
}
