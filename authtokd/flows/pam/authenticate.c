#include "authtokd/flows/pam/authenticate.h"

#include "authtokd/flows/core/rate-limit.h"
#include "authtokd/flows/pam/elevation.h"
#include "authtokd/flows/session/credential.h"
#include "authtokd/flows/session/refresh.h"
#include "authtokd/flows/sign-in/sign-in.h"
#include "authtokd/flows/user/account.h"
#include "authtokd/flows/user/binding.h"
#include "authtokd/flows/user/password.h"
#include "authtokd/flows/user/scope.h"
#include "authtokd/flows/user/second-factor.h"
#include "common/token/rotation-answer.h"
#include "common/util/text.h"

void attempt_audit(Flow *flow, Event event, const Attempt *attempt) {
        flow_audit(flow, event, attempt->user);
        TEXT_ESCAPE(attempt->service, flow->report.audit.service);
}

static Verdict find_whether_caller_runs(Flow *flow, const char *service) {
        FOREACH_WORD(name, strempty(groups_find(&flow->context->config->callers, service))) {
                Account account;

                Verdict verdict = account_by_name(flow, name.text, &account);
                if (verdict_is_need(verdict))
                        return verdict;
                flow->caller.runs_service |= verdict == VERDICT_OK && account.uid == flow->caller.uid;
        }
        return VERDICT_OK;
}

Verdict attempt_check_caller(Flow *flow, const Attempt *attempt, const UserRecord *user) {
        if (flow->caller.privileged)
                return VERDICT_OK;
        TRY(find_whether_caller_runs(flow, attempt->service));
        if (flow->caller.runs_service || flow->caller.uid == user->uid)
                return VERDICT_OK;

        /* The caller may well have the name, and a new uid. */
        Verdict binding = binding_check(flow, user);
        if (verdict_is_need(binding) || binding == VERDICT_ACCOUNT_CHANGED)
                return binding;
        flow_audit_detail(flow, "uid %u is not root, and [callers] does not name it for this service",
                          flow->caller.uid);
        return VERDICT_FOREIGN_UID;
}

/* A directory may know an account by several names, such as "Alice" or "alice@example.org". */
static Verdict check_name(Flow *flow, const Attempt *attempt, const UserRecord *user) {
        Account account;

        if (streq(user->name, attempt->user))
                return VERDICT_OK;

        Verdict verdict = account_by_name(flow, attempt->user, &account);
        if (verdict_is_need(verdict))
                return verdict;
        if (verdict == VERDICT_OK && streq(account.name, user->name) && account.uid == user->uid) {
                flow_audit_user(flow, user->name);
                return VERDICT_OK;
        }
        flow_audit_detail(flow, "the token is for \"%s\"", user->name);
        return VERDICT_WRONG_USER;
}

static Verdict check_account(Flow *flow, const Attempt *attempt, const UserRecord *user) {
        TRY(binding_check(flow, user));
        if (attempt->account_expiry_day >= 0 && flow->now.wall / DAY >= attempt->account_expiry_day)
                return VERDICT_ACCOUNT_EXPIRED;
        return VERDICT_OK;
}

static Verdict check_scope(Flow *flow, const Attempt *attempt, const Credential *credential) {
        const Config *config = flow->context->config;

        if (!scope_opens(config, credential->session.scope, attempt->service, &flow->caller))
                return VERDICT_OUT_OF_SCOPE;
        /* What an administrator allowed a user, they can take back. */
        if (credential->session.signed_in &&
            !sign_in_scope_opens(config, &credential->user, attempt->service, &flow->caller))
                return VERDICT_OUT_OF_SCOPE;
        return credential->session.signed_in ? service_check_second_factor(flow, attempt->service,
                                                                           credential->session.second_factor)
                                             : VERDICT_OK;
}

static Verdict find_answer(Flow *flow, const char *secret, Credential *ret) {
        Verdict verdict = VERDICT_UNKNOWN_TOKEN;
        _cleanup_(rotation_answer_wipe) RotationAnswer rotation;

        if (rotation_answer_parse(secret, &rotation)) {
                for (size_t i = rotation.count; i-- > 0 && verdict == VERDICT_UNKNOWN_TOKEN;)
                        verdict = credential_lookup(flow, rotation.tokens[i], ret);
                return verdict;
        }

        /* Why a token is unknown takes a signature check to find out, and is of use only to the trail. */
        if (rate_limit_is_flooding(flow))
                TRY(credential_lookup(flow, secret, ret));
        return credential_find(flow, secret, ret, NULL);
}

static Verdict find_users_token(Flow *flow, const Attempt *attempt, const char *secret, Credential *ret) {
        TRY(find_answer(flow, secret, ret));
        TRY(check_name(flow, attempt, &ret->user));
        TRY(attempt_check_caller(flow, attempt, &ret->user));
        return isempty(ret->session.audience) ? VERDICT_OK : VERDICT_WRONG_AUDIENCE;
}

/* Other hosts skip the stage in which a token rotates, or have nowhere private to show its successor. */
static Verdict check_can_rotate(Flow *flow, const Attempt *attempt, const char *secret) {
        const Config *config = flow->context->config;
        const char *why = NULL;

        if (!flow->caller.privileged)
                why = flow->caller.runs_service ? "a service that is not root cannot hand over a successor"
                                                : "a screen locker cannot hand over a successor";
        else if (!scope_opens(config, config->rotate_at, attempt->service, &flow->caller))
                why = "this service cannot hand over a successor: it is not in rotate_at";
        else if (!attempt->can_hand_over && !is_rotation_answer(secret))
                why = "there is no terminal to show the successor on";

        if (why)
                flow_audit_detail(flow, "%s; the token is not spent", why);
        return why ? VERDICT_CANNOT_ROTATE : VERDICT_OK;
}

/* Refusing is pam_unix's business. It is done here only so that nothing is spent on a login that is bound to
 * fail, and only for services that are known to run the account stage. */
static Verdict check_aging(Flow *flow, const Attempt *attempt, const Credential *credential) {
        if (attempt->aging == AGING_MUST_CHANGE)
                flow_audit_detail(flow, "the Unix password has aged, and must be changed");
        if (attempt->aging != AGING_BARS_LOGIN ||
            !scope_opens(flow->context->config, "ssh console desktop su sudo polkit", attempt->service,
                         &flow->caller))
                return VERDICT_OK;

        flow_audit_detail(
                flow, "the Unix password has aged and cannot be changed, so pam_unix refuses the account");
        return credential->session.uses_left != UNLIMITED_USES || credential->token.kind == TOKEN_REFRESH
                       ? VERDICT_PASSWORD_AGED
                       : VERDICT_OK;
}

Verdict attempt_check(Flow *flow, const Attempt *attempt, const char *secret, Transaction *transaction,
                      Credential *ret) {
        TRY(find_users_token(flow, attempt, secret, ret));

        bool rotates = ret->token.kind == TOKEN_REFRESH;
        if (rotates && ret->token.retired_at != 0 && !transaction->store) {
                TRY(flow_begin(flow, transaction));
                TRY(find_users_token(flow, attempt, secret, ret));
        }
        TRY(rotates ? refresh_check(flow, transaction, ret) : credential_check(flow, ret, 0));
        TRY(check_scope(flow, attempt, ret));
        if (rotates)
                TRY(check_can_rotate(flow, attempt, secret));

        /* Last, since it may have to wait for a directory. */
        TRY(check_account(flow, attempt, &ret->user));
        return check_aging(flow, attempt, ret);
}

Verdict flow_authenticate(Flow *flow, const Attempt *attempt, const char *secret, Admission *ret) {
        TRANSACTION(transaction);
        Credential credential;

        attempt_audit(flow, EVENT_AUTHENTICATE, attempt);
        flow->report.metric = METRIC_TOKEN_AT_PROMPT;
        TRY(attempt_check(flow, attempt, secret, &transaction, &credential));

        bool counted =
                credential.session.uses_left != UNLIMITED_USES && credential.token.kind != TOKEN_REFRESH;
        if (counted) {
                TRY(flow_begin(flow, &transaction));
                TRY(attempt_check(flow, attempt, secret, &transaction, &credential));
        }
        TRY(elevation_begin(flow, attempt, &credential));
        if (counted) {
                credential.session.uses_left--;
                credential.session.last_used_at = flow->now.wall;
                TRY(store_update_session(flow->store, &credential.session));
                rate_limit_record(flow, VERDICT_OK, &flow->report.audit);
                TRY(flow_commit(flow, &transaction, VERDICT_OK));
        } else
                TRY(flow_add_effect(flow, &(Effect){ EFFECT_SESSION_USED }));

        ret->spent_use = counted;
        TEXT_COPY(credential.session.id, ret->session_id);
        return VERDICT_OK;
}

static Verdict check_callers_name(Flow *flow, const char *name) {
        Account own;

        if (flow->caller.privileged)
                return VERDICT_OK;
        Verdict verdict = account_by_uid(flow, flow->caller.uid, &own);
        return !verdict_is_decided(verdict) || (verdict == VERDICT_OK && streq(own.name, name))
                       ? verdict
                       : VERDICT_FOREIGN_UID;
}

Verdict attempt_check_sign_in(Flow *flow, const Attempt *attempt, const UserRecord *user) {
        TRY(check_account(flow, attempt, user));
        TRY(sign_in_check_user(flow, user));
        if (!sign_in_scope_opens(flow->context->config, user, attempt->service, &flow->caller))
                return VERDICT_OUT_OF_SCOPE;
        return service_check_second_factor(flow, attempt->service, user->has_totp);
}

static Verdict prove_both_factors(Flow *flow, const Attempt *attempt, const UserRecord *candidate,
                                  const char *answer, Transaction *transaction, UserRecord *ret) {
        const char *code = isempty(attempt->code) ? second_factor_at_end(answer) : NULL;

        TRY(password_prove_before_code(flow, candidate, answer, &code, transaction, ret));
        /* Some hosts give every prompt the one answer that they have. That is no guess at a code. */
        if (streq(strempty(attempt->code), answer))
                flow_audit_detail(flow,
                                  "this service has only one prompt: type the code right after the password");
        else if (!code)
                code = attempt->code;
        TRY(second_factor_prove(flow, ret, code, transaction));
        return password_accept(flow, ret);
}

Verdict flow_authenticate_password(Flow *flow, const Attempt *attempt, const char *password) {
        TRANSACTION(transaction);
        UserRecord candidate, user;

        attempt_audit(flow, EVENT_AUTHENTICATE, attempt);
        flow_audit_detail(flow, "by password");
        flow->report.metric = METRIC_PASSWORD;
        Verdict found = store_find_user(flow->store, attempt->user, &candidate);
        if (found == VERDICT_USER_NOT_FOUND)
                flow_audit_user(flow, NULL);
        else
                TRY(found);

        TRY(password_admit(flow, password));
        TRY(check_callers_name(flow, attempt->user));
        TRY(account_prefetch(flow, attempt->user));
        TRY(prove_both_factors(flow, attempt, found == VERDICT_OK ? &candidate : NULL, password, &transaction,
                               &user));
        return sign_in_commit(flow, &transaction, &user, attempt_check_sign_in(flow, attempt, &user));
}

Verdict flow_refund(Flow *flow, const Admission *admission) {
        TRANSACTION(transaction);
        SessionRecord session;
        UserRecord user;

        TRY(flow_begin(flow, &transaction));
        TRY(store_find_session(flow->store, admission->session_id, &session, &user));
        flow_audit(flow, EVENT_REFUND, user.name);
        flow_audit_session(flow, &session);
        session.uses_left++;
        TRY(store_update_session(flow->store, &session));
        return flow_commit(flow, &transaction, VERDICT_OK);
}
