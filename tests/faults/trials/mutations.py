"""The security checks: where each is, what the source says without it, and which tests must notice."""

from typing import NamedTuple


class Mutation(NamedTuple):
    file: str
    check: str
    without: str
    judge: str


def flow(name, check, without, judge):
    return Mutation(f"authtokd/flows/{name}.c", check, without, judge)


def door(name, check, without, judge):
    return Mutation(f"authtokd/doors/{name}.c", check, without, judge)


def module(name, check, without, judge="integration/test_module.py"):
    return Mutation(f"pam_authtok/{name}.c", check, without, judge)


def sign_in(name):
    return f"integration/sign_in/test_{name}.py"


def relayed(name):
    return f"integration/sign_in/relayed/test_{name}.py"


REFUSALS = "integration/test_refusals.py"
AUTHORIZATION = "integration/test_authorization.py"
GUESTS = "system/test_guests_guards.py"
TOTP = sign_in("totp")
YES, NO = "true", "false"

MUTATIONS = {
    # A token at a prompt.
    "scope": flow("pam/authenticate", "TRY(check_scope(flow, attempt, ret));", "", REFUSALS),
    "scope that was taken back": flow(
        "pam/authenticate", "if (credential->session.signed_in &&", "if (false &&", sign_in("escalation")),
    "scope of a locker": flow("user/scope", 'return streq(group->name, "desktop");', "return true;",
                              REFUSALS),
    "scope of a named caller": flow("user/scope", " && !caller->runs_service", "", "system/test_callers.py"),
    "who a named caller is": flow("pam/authenticate", " && account.uid == flow->caller.uid", "",
                                  "system/test_callers.py"),
    "sshd's scope": flow("user/scope", "caller->is_sshd && ", "", REFUSALS),
    "another name's account": flow("pam/authenticate", " && account.uid == user->uid", "",
                                   "system/test_directory.py"),
    "whose token": flow("pam/authenticate", "TRY(check_name(flow, attempt, &ret->user));", "", REFUSALS),
    "a locker's uid": flow("pam/authenticate", "TRY(attempt_check_caller(flow, attempt, &ret->user));", "",
                           REFUSALS),
    "audience at a prompt": flow("pam/authenticate", "isempty(ret->session.audience)", YES,
                                 sign_in("escalation")),
    "account expiry": flow("pam/authenticate", "attempt->account_expiry_day >= 0", NO, REFUSALS),
    "counting uses": flow(
        "pam/authenticate", "credential.session.uses_left--;", "", "integration/test_pam_socket.py"),
    "uses, under the lock": flow(
        "pam/authenticate",
        "&transaction)); TRY(attempt_check(flow, attempt, secret, &transaction, &credential));",
        "&transaction));", "integration/test_pam_socket.py"),
    "where a token can rotate": flow(
        "pam/authenticate", "TRY(check_can_rotate(flow, attempt, secret));", ";",
        "integration/test_module_rotation.py"),
    "revoked in mid-login": flow(
        "pam/open-login", "TRY(session_check_standing(ret, ret_user));", "", "integration/test_module.py"),

    # The binding.
    "binding": flow("pam/authenticate", "TRY(binding_check(flow, user));", "", REFUSALS),
    "binding's uid": flow("user/binding", "user->uid == account->uid", YES, REFUSALS),
    "deleted account": Mutation("common/host/deletion-mark.c", "if (fd < 0 ||", "if (true ||", REFUSALS),
    "a remembered account": Mutation("authtokd/host/account-cache.c", "stamps_equal(&cache->stamp, &now)",
                                     YES,
                                     "system/test_directory.py"),
    "binding on the bus": flow("session/verify", "TRY(credential_check_binding(flow, ret));", "",
                               sign_in("verify")),
    "root": flow("user/binding", "return config->allow_root;", "return true;",
                 "integration/test_cli_tokens.py"),
    "system accounts": flow("user/binding", "return config->allow_system ||", "return true ||", REFUSALS),
    "issue binds nobody": flow("admin/issue", "return binding_explain(flow, ret);", "return VERDICT_OK;",
                               sign_in("squatting")),
    "a squatter's password": flow(
        "admin/users", "TRY(forget_previous_holder(flow, user));", ";", sign_in("squatting")),

    # A token at either door.
    "expiry": flow("session/credential", "return VERDICT_TOKEN_EXPIRED; if (token->retired_at",
                   "; if (token->retired_at",
                   REFUSALS),
    "deadline": flow("session/grant", "session->deadline != 0 && session->deadline < expiry", NO,
                     "unit/refresh.c"),
    "revocation": flow("session/credential", "session->revoked_at != 0", NO, REFUSALS),
    "disabled user": flow("session/credential", "if (user->disabled)", "if (false)", REFUSALS),
    "eviction": flow("session/credential", "session->evicted_at != 0", NO, sign_in("login")),
    "blacklist": flow("session/credential", "token->retired_at != 0", NO, sign_in("refresh")),
    "used up": flow("session/credential", "session->uses_left == 0", NO, "integration/test_pam_socket.py"),
    "addresses": flow("session/credential", "!networks_allow(session->networks, flow->caller.address)", NO,
                      REFUSALS),
    "no address known": flow("core/networks", "if (!parse_network(address, &host)) return false;",
                             "if (!parse_network(address, &host)) return true;", "unit/networks.c"),
    "a chosen digest": flow("session/credential", "ret->token.kind != ret_token->kind", NO,
                            "unit/rotation.c"),
    "a bearer's kind of token": flow("session/credential", "ret->token.kind != TOKEN_ACCESS", NO,
                                     sign_in("sessions")),
    "issuer": flow("session/access-token", "return VERDICT_WRONG_ISSUER;", ";", sign_in("verify")),
    "demanded audience": flow("session/verify", "return VERDICT_WRONG_AUDIENCE;", ";", sign_in("verify")),
    "demanded permission": flow("session/verify", "return VERDICT_MISSING_PERMISSION;", ";",
                                sign_in("roles")),
    "clock set back": Mutation("authtokd/base/clock.c", "? at_least : by_wall", "? by_wall : by_wall",
                               "unit/clock.c"),
    "signature": Mutation(
        "authtokd/crypto/jws.c", "&& key->algorithm->verify(", "|| key->algorithm->verify(",
        sign_in("forgeries")),
    "crit": Mutation("authtokd/crypto/jws.c", '!json_object_get(ret->header, "crit")', YES,
                     sign_in("forgeries")),

    # Rotation.
    "reuse": flow("session/refresh", "!is_retry(flow, credential)", NO, "unit/refresh.c"),
    "reuse revokes": flow(
        "session/refresh", "TRY(revoke_session(flow, &credential->session, &(Revocation){}));", "",
        "unit/refresh.c"),
    "grace": flow("session/refresh", "flow->now.steady - credential->token.retired_at <= grace", YES,
                  "unit/refresh.c"),
    "one retry": flow("session/refresh",
                      "digest_equal(&credential->token.digest, &credential->session.retriable)",
                      YES,
                      "unit/refresh.c"),
    "only root settles": flow("pam/rotate", "!flow->caller.privileged || ", "", "unit/rotation.c"),

    # Passwords.
    "password": flow("user/password", "if (!trial->matches)", "if (false)", sign_in("login")),
    "lockout": flow("user/password", "if (lockout_holds(flow, ret))", "if (false)", "unit/lockout.c"),
    "limit on guesses": flow("user/password", "TRY(rate_limit_charge(flow, LIMIT_FAILURES));", "",
                             sign_in("limits")),
    "dummy hash": Mutation("authtokd/crypto/password-hash.c", "TRY(run(&padding));", "", sign_in("login")),
    "history": flow("user/password", "TRY(check_history(flow, user, &spellings, current));", "",
                    sign_in("change_password")),
    "a change ends sessions": flow(
        "sign-in/change-password",
        "TRY(revoke_sessions_of(flow, &ret->user, (SessionChoice){}, &(Revocation){}));",
        "",
        sign_in("change_password")),
    "scope of a sign-in": flow("user/scope", "if (!may_ask_for(config, user, word.text))", "if (false)",
                               sign_in("escalation")),
    "a stamp works once": Mutation("authtokd/state/challenges.c", "return first_time;", "return true;",
                                   sign_in("challenges")),
    "code's expiry": flow("user/codes", "ret->expires_at > flow->now.steady", YES, relayed("reset")),
    "code's purpose": flow("user/codes", "ret->purpose != purpose", NO, relayed("reset")),
    "who gets reset mail": flow("sign-in/mail", "!user->email_verified && !user->email_vouched", NO,
                                relayed("reset")),

    # Imports.
    "an imported user's mark": flow("admin/import", "ret->disabled = row->disabled;", "",
                                    sign_in("import_marks")),
    "shut out since the last import": flow("admin/import", "draft->disabled && !existing->disabled", NO,
                                           sign_in("import_marks")),
    "a mark that is not understood": Mutation("authtok/import/draft.c", "!isempty(draft->unclear_mark)", NO,
                                              sign_in("import_marks")),
    "PBKDF2's key": Mutation("authtokd/crypto/pbkdf2.c",
                             " && sodium_memcmp(derived, key->key, key->key_size) == 0", "",
                             sign_in("import_hashes")),
    "PBKDF2's cost": Mutation("authtokd/crypto/imported-hash.c", "pbkdf2_total_rounds(&key) > max", "max < 0",
                              sign_in("import_hashes")),

    # The second factor.
    "a code at sign-in": flow(
        "sign-in/sign-in", "TRY(second_factor_prove(flow, ret, code, transaction));", "", TOTP),
    "a code at a prompt": flow(
        "pam/authenticate", "TRY(second_factor_prove(flow, ret, code, transaction));", "", TOTP),
    "a code after a provider": flow(
        "pam/provider-sign-in", "TRY(second_factor_prove(flow, user, code, transaction));", "",
        relayed("second_factor")),
    "a code works once": flow("user/second-factor", "step <= record.last_step", NO, TOTP),
    "codes under a lock": flow("user/second-factor", "if (lockout_holds(flow, user))", "if (false)", TOTP),
    "a right password clears no code": flow("user/password", " || user->has_totp", "", TOTP),
    "a reset clears no code": flow("user/lockout", "if (user->wrong_codes == 0)", "if (true)", TOTP),
    "a code after no second factor": flow("user/password", " && user->has_totp", "", TOTP),
    "a new password's session": flow(
        "sign-in/sign-in", "grant->user.has_totp && !session->second_factor", NO, TOTP),
    "require_totp": flow("user/scope", "if (was_given ||", "if (true ||", TOTP),
    "the owner's token, again": flow("sign-in/own-user",
                                     "TRY(credential_of_bearer(flow, proof->access_token, credential));", "",
                                     sign_in("own_user")),

    # Applications.
    "confinement": flow("session/bearer", "session->confined ?", "false ?", sign_in("confined")),
    "a session's quota": flow("session/refresh", "TRY(quota_charge(flow, &ret->session, &ret->user));", "",
                              sign_in("quota")),
    "limits by user": flow(
        "session/bearer", "rate_limit_by_user(flow, &ret->user);", "", sign_in("many_users")),
    "polkit for registering": flow("sign-in/register", "verdict = flow_authorize(flow, ACTION_REGISTER);",
                                   "verdict = VERDICT_OK;", sign_in("register")),

    # Providers.
    "ID token's signature": flow("oidc/id-token", "TRY(check_signature(flow, provider, &jws));", "",
                                 relayed("openid")),
    "ID token's audience": flow(
        "oidc/id-token", "!is_for(claims, provider_client(provider, device)->id)", NO, relayed("openid")),
    "nonce": flow("oidc/id-token", '!streq(json_text(claims, "nonce"), authorization->nonce)', NO,
                  relayed("openid")),
    "state": flow("oidc/openid", "!digest_equal(&expected, &given)", NO, relayed("openid")),
    "userinfo's subject": flow(
        "oidc/id-token", 'streq(json_text(json_object_get(reply, "body"), "sub"), identity->subject)', YES,
        relayed("other_providers")),
    "unverified address": flow("oidc/id-token", "provider->trust_unverified_email", YES,
                               relayed("other_providers")),
    "who approved": flow(
        "pam/provider-sign-in", "!streq(grant.user.name, attempt->user)", NO, relayed("provider_login")),

    # Who calls.
    "asking polkit": flow("core/flow", "flow->caller.privileged || flow->caller.granted[action]", YES,
                          AUTHORIZATION),
    "polkit for issue": flow("admin/issue", "TRY(flow_authorize(flow, ACTION_ISSUE));", "", AUTHORIZATION),
    "polkit for users": flow(
        "admin/users", "TRY(flow_authorize(flow, ACTION_MANAGE_USERS)); TRY(flow_begin(flow, ret));",
        "TRY(flow_begin(flow, ret));", AUTHORIZATION),
    "polkit for keys": flow("admin/keys", "TRY(flow_authorize(flow, ACTION_MANAGE_KEYS));", "",
                            sign_in("keys")),
    "polkit for the trail": flow(
        "session/listings", "TRY(flow_authorize(flow, ACTION_INSPECT)); TRY(flow_catch_up",
        "TRY(flow_catch_up",
        AUTHORIZATION),
    "polkit for addresses": flow(
        "core/networks", "TRY(flow_authorize(flow, ACTION_FORWARD_ADDRESS));", "", sign_in("limits")),
    "polkit's no": door("bus/polkit", "> 0 && authorized)", "> 0)", "system/test_authorization.py"),
    "whose session, by uid": flow("user/lookup", "!user_id || streq(user_id, ret->user_id)", YES,
                                  AUTHORIZATION),
    "whose session, by token": flow("session/bearer", "!streq(owner.id, credential->user.id)", NO,
                                    sign_in("sessions")),
    "bus peer's identity": door("bus/calls", "caller_from_uid(peer->uid)", "caller_from_uid(0)",
                                AUTHORIZATION),
    "socket peer's identity": door("pam/door", "caller_from_uid(credentials.uid)", "caller_from_uid(0)",
                                   REFUSALS),
    "who is believed": door("pam/call", "!caller.privileged || ", "", REFUSALS),
    "address under sudo": door("pam/call", "real_uid != caller.uid", NO, REFUSALS),

    # Ending a login.
    "whose audit session": Mutation("authtok-end-login/main.c", " || now.uid != sweep->session.uid", "",
                                    "system/test_descendants.py"),
    "an inherited audit session": Mutation("authtokd/host/login-processes.c", "parents.id == own.id", NO,
                                           "system/test_descendants.py"),

    # Guests.
    "polkit for guests": flow("admin/guests", "TRY(flow_authorize(flow, ACTION_ISSUE_GUEST));", "", GUESTS),
    "a guest's name": Mutation("authtok-guest/main.c", "!guest_name_is_valid(name)", NO, GUESTS),
    "a guest's groups": Mutation("authtok-guest/account.c", "gid == 0 ||", "", GUESTS),
    "an account that replaced a guest's": Mutation(
        "authtok-guest/account.c", " && streq(mark, guest->deletion_mark)", "", GUESTS),

    # The module.
    "daemon's identity": module("exchange", "found && found->pw_uid == peer.uid", YES),
    "daemon's no": module("request", 'says why"); return PAM_AUTH_ERR;', 'says why"); return PAM_SUCCESS;'),
    "token left behind": module("module", "? pam_set_item(pamh, PAM_AUTHTOK, NULL) : r", "? r : r"),
    "password stays in": module("module", "!options->password || ", ""),
}
