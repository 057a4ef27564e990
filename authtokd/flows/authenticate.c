#include "authtokd/flows/authenticate.h"

#include "authtokd/flows/binding.h"
#include "authtokd/flows/credential.h"
#include "authtokd/flows/scope.h"
#include "common/text.h"

static void audit_attempt(Flow *flow, const char *event, const Attempt *attempt) {
        flow_audit(flow, event, attempt->user);
        TEXT_ESCAPE(attempt->service, flow->report.audit.service);
}

static Verdict check_caller(const Flow *flow, const UserRecord *user) {
        return flow->caller.privileged || flow->caller.uid == user->uid ? VERDICT_OK : VERDICT_FOREIGN_UID;
}

static Verdict check_attempt(Flow *flow, const Attempt *attempt, const char *secret, Credential *ret) {
        TRY(credential_find(flow, secret, ret, NULL));
        if (!streq(ret->user.name, attempt->user)) {
                flow_audit_detail(flow, "the token is for \"%s\"", ret->user.name);
                return VERDICT_WRONG_USER;
        }
        TRY(check_caller(flow, &ret->user));
        TRY(credential_check(flow, ret));
        if (!scope_opens(flow->realm->config, ret->session.scope, attempt->service, &flow->caller))
                return VERDICT_OUT_OF_SCOPE;

        /* Last, so that only the holder of a good token can make us wait for a directory. */
        TRY(binding_check(flow, &ret->user));
        if (attempt->account_expiry_day >= 0 && flow->now.wall / DAY >= attempt->account_expiry_day)
                return VERDICT_ACCOUNT_EXPIRED;
        return VERDICT_OK;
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
