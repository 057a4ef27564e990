#include "authtokd/flows/authenticate.h"

#include "authtokd/flows/binding.h"
#include "authtokd/flows/credential.h"
#include "authtokd/flows/limits.h"
#include "authtokd/flows/password.h"
#include "authtokd/flows/scope.h"
#include "common/text.h"

static void audit_attempt(Flow *flow, const char *event, const Attempt *attempt) {
        flow_audit(flow, event, attempt->user);
        TEXT_ESCAPE(attempt->service, flow->report.audit.service);
}

static Verdict check_caller(Flow *flow, const UserRecord *user) {
        if (flow->caller.privileged || flow->caller.uid == user->uid)
                return VERDICT_OK;
        /* The caller may well have the name, and a new uid. */
        return binding_check(flow, user) == VERDICT_ACCOUNT_CHANGED ? VERDICT_ACCOUNT_CHANGED
                                                                    : VERDICT_FOREIGN_UID;
}

static Verdict check_account(Flow *flow, const Attempt *attempt, const UserRecord *user) {
        TRY(binding_check(flow, user));
        if (attempt->account_expiry_day >= 0 && flow->now.wall / DAY >= attempt->account_expiry_day)
                return VERDICT_ACCOUNT_EXPIRED;
        return VERDICT_OK;
}

static Verdict check_scope(const Flow *flow, const Attempt *attempt, const Credential *credential) {
        const Config *config = flow->realm->config;

        if (!scope_opens(config, credential->session.scope, attempt->service, &flow->caller))
                return VERDICT_OUT_OF_SCOPE;
        /* What an administrator allowed a user, they can take back. */
        if (credential->session.signed_in &&
            !sign_in_opens(config, &credential->user, attempt->service, &flow->caller))
                return VERDICT_OUT_OF_SCOPE;
        return VERDICT_OK;
}

static Verdict check_attempt(Flow *flow, const Attempt *attempt, const char *secret, Credential *ret) {
        /* Why a token is unknown takes a signature check to find out, and is of use only to the trail. */
        if (limit_is_flooding(flow))
                TRY(credential_lookup(flow, secret, ret));
        TRY(credential_find(flow, secret, ret, NULL));
        if (!streq(ret->user.name, attempt->user)) {
                flow_audit_detail(flow, "the token is for \"%s\"", ret->user.name);
                return VERDICT_WRONG_USER;
        }
        TRY(check_caller(flow, &ret->user));
        if (!isempty(ret->session.audience))
                return VERDICT_WRONG_AUDIENCE;
        if (ret->token.kind == TOKEN_REFRESH)
                return VERDICT_WRONG_KIND;
        TRY(credential_check(flow, ret, 0));
        TRY(check_scope(flow, attempt, ret));

        /* Last, since it may have to wait for a directory. */
        return check_account(flow, attempt, &ret->user);
}

static Verdict spend_use(Flow *flow, const Attempt *attempt, const char *secret) {
        TRANSACTION(transaction);
        Credential credential;

        TRY(flow_begin(flow, &transaction));
        TRY(check_attempt(flow, attempt, secret, &credential));
        credential.session.uses_left--;
        credential.session.last_used_at = flow->now.wall;
        TRY(store_update_session(flow->store, &credential.session));
        return flow_commit(flow, &transaction, VERDICT_OK);
}

Verdict flow_authenticate(Flow *flow, const Attempt *attempt, const char *secret, Admission *ret) {
        Credential credential;

        audit_attempt(flow, "authenticate", attempt);
        TRY(check_attempt(flow, attempt, secret, &credential));

        bool counted = credential.session.uses_left != UNLIMITED_USES;
        if (counted)
                TRY(spend_use(flow, attempt, secret));

        flow->report.session_used = !counted;
        ret->spent_use = counted;
        TEXT_COPY(credential.session.id, ret->session_id);
        return VERDICT_OK;
}

static Verdict check_callers_name(Flow *flow, const char *name) {
        Account own;

        if (flow->caller.privileged)
                return VERDICT_OK;
        Verdict verdict = account_by_uid(flow->realm->marks_folder, flow->caller.uid, &own);
        return verdict == VERDICT_FAULT || (verdict == VERDICT_OK && streq(own.name, name))
                       ? verdict
                       : VERDICT_FOREIGN_UID;
}

Verdict flow_authenticate_password(Flow *flow, const Attempt *attempt, const char *password) {
        TRANSACTION(transaction);
        UserRecord candidate, user;

        audit_attempt(flow, "authenticate", attempt);
        flow_audit_detail(flow, "by password");
        Verdict found = store_find_user(flow->store, attempt->user, &candidate);
        if (found == VERDICT_USER_NOT_FOUND)
                flow_audit_user(flow, NULL);
        else
                TRY(found);

        TRY(password_admit(flow, password));
        TRY(check_callers_name(flow, attempt->user));
        TRY(password_prove(flow, found == VERDICT_OK ? &candidate : NULL, password, &transaction, &user));

        Verdict verdict = check_account(flow, attempt, &user);
        if (verdict == VERDICT_OK &&
            !sign_in_opens(flow->realm->config, &user, attempt->service, &flow->caller))
                verdict = VERDICT_OUT_OF_SCOPE;
        return flow_commit(flow, &transaction, verdict);
}

Verdict flow_confirm(Flow *flow, const Attempt *attempt, const char *session_id) {
        SessionRecord session;
        UserRecord user;

        audit_attempt(flow, "confirm", attempt);
        TRY(store_find_session(flow->store, session_id, &session, &user));
        flow_audit_session(flow, &session);
        /* Under sudo, PAM's user is the target by now. */
        flow_audit_user(flow, user.name);
        TRY(check_caller(flow, &user));
        TRY(session_check_standing(&session, &user));

        flow_audit(flow, "", NULL);
        return VERDICT_OK;
}

Verdict flow_refund(Flow *flow, const Admission *admission) {
        TRANSACTION(transaction);
        SessionRecord session;
        UserRecord user;

        TRY(flow_begin(flow, &transaction));
        TRY(store_find_session(flow->store, admission->session_id, &session, &user));
        flow_audit(flow, "refund", user.name);
        flow_audit_session(flow, &session);
        session.uses_left++;
        TRY(store_update_session(flow->store, &session));
        return flow_commit(flow, &transaction, VERDICT_OK);
}
