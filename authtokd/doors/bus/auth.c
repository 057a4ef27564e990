/* The Auth interface, in which a token or a password is the proof. */

#include "authtokd/doors/bus/method.h"
#include "authtokd/doors/bus/views.h"
#include "authtokd/flows/admin/keys.h"
#include "authtokd/flows/core/rate-limit.h"
#include "authtokd/flows/session/bearer.h"
#include "authtokd/flows/session/refresh.h"
#include "authtokd/flows/session/verify.h"
#include "authtokd/flows/sign-in/change-password.h"
#include "authtokd/flows/sign-in/register.h"
#include "authtokd/flows/sign-in/sign-in.h"
#include "common/protocol/bus-names.h"

static Verdict register_user(Flow *flow, const json_t *arguments, json_t **ret) {
        Registration registration = { argument(arguments, 0), argument(arguments, 1) };
        const char *address = NULL;
        UserRecord user;

        TRY(options_read(flow, arguments,
                         OPTIONS({ "name", .text = &registration.name },
                                 { "login", .flag = &registration.bind }, ORIGIN_OPTIONS(flow, address))));
        TRY(forward(flow, address));
        TRY(flow_register(flow, &registration, &user));
        return result(view_user(flow, &user), ret);
}

static Verdict login(Flow *flow, const json_t *arguments, json_t **ret) {
        _cleanup_(grant_wipe) Grant grant;
        const char *address = NULL;
        SessionArguments asked = {};

        TRY(options_read(flow, arguments, OPTIONS(SIGN_IN_ARGUMENTS(asked), ORIGIN_OPTIONS(flow, address))));
        TRY(forward(flow, address));
        TRY(flow_sign_in(flow, argument(arguments, 0), argument(arguments, 1),
                         sign_in_options_of(&asked, arguments), &grant));
        return result(view_grant(flow, &grant), ret);
}

static Verdict refresh(Flow *flow, const json_t *arguments, json_t **ret) {
        _cleanup_(grant_wipe) Grant grant;

        TRY(options_read_origin(flow, arguments));
        TRY(flow_refresh(flow, argument(arguments, 0), &grant));
        return result(view_grant(flow, &grant), ret);
}

static Verdict verify(Flow *flow, const json_t *arguments, json_t **ret) {
        const char *address = NULL;
        VerifyOptions options = {};
        Credential credential;
        json_t *claims;

        TRY(options_read(flow, arguments,
                         OPTIONS({ "audience", .text = &options.audience },
                                 { "permission", .text = &options.permission },
                                 ORIGIN_OPTIONS(flow, address))));
        TRY(forward(flow, address));
        TRY(flow_verify(flow, argument(arguments, 0), &options, &credential, &claims));
        return result(view_claims(flow, &credential, claims), ret);
}

static Verdict logout(Flow *flow, const json_t *arguments, json_t **ret) {
        return flow_sign_out(flow, argument(arguments, 0), &(Revocation){});
}

static Verdict me(Flow *flow, const json_t *arguments, json_t **ret) {
        UserRecord user;

        TRY(flow_get_own_user(flow, argument(arguments, 0), &user));
        return result(view_user_in_full(flow, &user), ret);
}

static Verdict change_password(Flow *flow, const json_t *arguments, json_t **ret) {
        _cleanup_(grant_wipe) Grant grant;

        TRY(flow_change_password(flow, argument(arguments, 0), argument(arguments, 1), argument(arguments, 2),
                                 &grant));
        return result(view_grant(flow, &grant), ret);
}

static Verdict list_sessions(Flow *flow, const json_t *arguments, json_t **ret) {
        json_auto_t *views = json_array();
        Listing listing = { flow, views };

        TRY(flow_list_own_sessions(flow, argument(arguments, 0), listing.current, listing_add_session,
                                   &listing));
        return result(TAKE(views), ret);
}

static Verdict revoke_one(Flow *flow, const json_t *arguments, json_t **ret) {
        return flow_revoke_own_session(flow, argument(arguments, 0), argument(arguments, 1), &(Revocation){});
}

static Verdict revoke_all(Flow *flow, const json_t *arguments, json_t **ret) {
        return flow_revoke_own_sessions(flow, argument(arguments, 0),
                                        json_is_true(json_array_get(arguments, 1)), &(Revocation){});
}

static Verdict get_jwks(Flow *flow, const json_t *arguments, json_t **ret) {
        json_auto_t *set = json_pack("{s[]}", "keys");

        TRY(options_read(flow, arguments, NO_OPTIONS));
        TRY(flow_list_keys(flow, listing_add_jwk, &(Listing){ flow, json_object_get(set, "keys") }));

        _cleanup_(json_text_freep) char *text = json_dumps(set, JSON_COMPACT);
        return result(json_string(text), ret);
}

static Verdict pay_challenge(Flow *flow, const json_t *arguments, json_t **ret) {
        return flow_pay_challenge(flow, argument(arguments, 0));
}

static const Method methods[] = {
        { "Register", "ssa{sv}", "a{sv}", "email\0password\0options\0user\0", register_user },
        { "Login", "ssa{sv}", "a{sv}", "name_or_email\0password\0options\0grant\0", login },
        { "Refresh", "sa{sv}", "a{sv}", "refresh_token\0options\0grant\0", refresh },
        { "Verify", "sa{sv}", "a{sv}", "token\0options\0claims\0", verify },
        { "Logout", "s", "", "token\0", logout },
        { "Me", "s", "a{sv}", "access_token\0user\0", me },
        { "ChangePassword", "sss", "a{sv}", "access_token\0current\0new\0grant\0", change_password },
        { "ChangeEmail", "sssa{sv}", "a{sv}", "access_token\0password\0email\0options\0user\0",
          method_change_email },
        { "DeleteUser", "ssa{sv}", "", "access_token\0password\0options\0", method_delete_user },
        { "BeginTotp", "ssa{sv}", "a{sv}", "access_token\0password\0options\0enrolment\0",
          method_begin_totp },
        { "ConfirmTotp", "ssa{sv}", "a{sv}", "access_token\0code\0options\0recovery\0", method_confirm_totp },
        { "DisableTotp", "ssa{sv}", "a{sv}", "access_token\0code\0options\0user\0", method_disable_totp },
        { "ListSessions", "s", "aa{sv}", "access_token\0sessions\0", list_sessions },
        { "RevokeSession", "ss", "", "access_token\0id\0", revoke_one },
        { "RevokeSessions", "sb", "", "access_token\0keep_current\0", revoke_all },
        { "GetJwks", "a{sv}", "s", "options\0jwks\0", get_jwks },
        { "PayChallenge", "s", "", "stamp\0", pay_challenge },
        { "RequestPasswordReset", "s", "", "email\0", method_request_reset },
        { "RequestPasswordResetWithOptions", "sa{sv}", "", "email\0options\0",
          method_request_reset_with_options },
        { "ResetPassword", "ss", "", "token\0new\0", method_reset_password },
        { "RequestEmailVerification", "sa{sv}", "", "email\0options\0", method_request_verification },
        { "VerifyEmail", "sa{sv}", "a{sv}", "code\0options\0user\0", method_verify_email },
        { "ListProviders", "a{sv}", "aa{sv}", "options\0providers\0", method_list_providers },
        { "BeginProviderLogin", "sa{sv}", "a{sv}", "provider\0options\0invitation\0",
          method_begin_provider_login },
        { "FinishProviderLogin", "sa{sv}", "a{sv}", "attempt\0options\0grant\0",
          method_finish_provider_login },
        {},
};

const Interface auth_interface = { BUS_AUTH, methods };
