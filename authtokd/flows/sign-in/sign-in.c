#include "authtokd/flows/sign-in/sign-in.h"

#include "authtokd/flows/user/guest.h"
#include "authtokd/flows/user/lookup.h"
#include "authtokd/flows/user/password.h"
#include "authtokd/flows/user/scope.h"
#include "authtokd/flows/user/second-factor.h"
#include "common/util/text.h"

static Verdict evict(Flow *flow, SessionRecord *session, const UserRecord *user) {
        AuditRecord record = {};

        session->evicted_at = flow->now.wall;
        TRY(store_update_session(flow->store, session));

        TEXT_COPY(session->id, record.session_id);
        return flow_audit_extra(flow, EVENT_EVICT, user, &record);
}

static Verdict make_room(Flow *flow, const UserRecord *user, const SessionRecord *newcomer) {
        int64_t n_kept = flow->context->config->max_sessions - 1;
        SessionRecord surplus;
        Verdict verdict;

        while ((verdict = store_find_surplus_sign_in(flow->store, user->id, newcomer, &flow->now, n_kept,
                                                     &surplus)) == VERDICT_OK)
                TRY(evict(flow, &surplus, user));
        return verdict == VERDICT_SESSION_NOT_FOUND ? VERDICT_OK : verdict;
}

Verdict sign_in_check_user(const Flow *flow, const UserRecord *user) {
        TRY(guest_refuse(flow, user));
        return user->email_verified || !flow->context->config->require_verified_email
                       ? VERDICT_OK
                       : VERDICT_EMAIL_NOT_VERIFIED;
}

Verdict sign_in_draft(Flow *flow, const SessionOptions *options, Grant *ret) {
        TRY(grant_draft(flow, options, TOKEN_REFRESH, ret));
        ret->session.confined = options->confined ? *options->confined : flow->context->config->confined;
        return VERDICT_OK;
}

Verdict sign_in_create_session(Flow *flow, Grant *grant) {
        const Config *config = flow->context->config;
        SessionRecord *session = &grant->session;

        TRY(sign_in_check_user(flow, &grant->user));
        if (grant->user.has_totp && !session->second_factor)
                return flow_refuse(
                        flow, VERDICT_SECOND_FACTOR_REQUIRED,
                        "this session has not given the user's second factor: sign in again, with a code");
        session->signed_in = true;
        if (config->sign_in_deadline > 0)
                session->deadline = grant_expiry(flow, session, config->sign_in_deadline);
        /* A token that never rotates must not be a way to ask for more time than one that does. */
        if (session->kind != TOKEN_REFRESH)
                session->deadline = grant_expiry(flow, session,
                                                 session->kind == TOKEN_ACCESS ? config->access_lifetime
                                                                               : config->refresh_lifetime);

        TRY(make_room(flow, &grant->user, session));
        TRY(grant_open(flow, grant));
        return session->kind == TOKEN_REFRESH ? grant_add_access(flow, grant) : VERDICT_OK;
}

Verdict sign_in_prove(Flow *flow, const char *name_or_email, const char *password, const char *code,
                      Transaction *transaction, UserRecord *ret) {
        UserRecord candidate;

        /* A name that is not found stays out of the trail: it may be a password in the wrong field. */
        Verdict found = lookup_name_or_email(flow, name_or_email, &candidate);
        if (found == VERDICT_OK)
                flow_audit_user(flow, candidate.name);
        else if (found != VERDICT_USER_NOT_FOUND)
                return found;

        TRY(password_admit(flow, password));
        TRY(password_prove(flow, found == VERDICT_OK ? &candidate : NULL, password, transaction, ret));
        TRY(second_factor_prove(flow, ret, code, transaction));
        return password_accept(flow, ret);
}

Verdict sign_in_commit(Flow *flow, Transaction *transaction, const UserRecord *user, Verdict outcome) {
        return outcome != VERDICT_OK && user->has_totp ? outcome : flow_commit(flow, transaction, outcome);
}

Verdict flow_sign_in(Flow *flow, const char *name_or_email, const char *password,
                     const SessionOptions *options, Grant *ret) {
        TRANSACTION(transaction);

        flow_audit(flow, EVENT_SIGN_IN, NULL);
        flow->report.metric = METRIC_PASSWORD;
        TRY(sign_in_draft(flow, options, ret));
        TRY(sign_in_prove(flow, name_or_email, password, options->code, &transaction, &ret->user));
        ret->session.second_factor = ret->user.has_totp;

        Verdict allowed = scope_for_sign_in(flow, &ret->user, options->scope, ret->session.scope);
        if (allowed == VERDICT_OK)
                allowed = sign_in_check_user(flow, &ret->user);
        if (allowed == VERDICT_OK)
                TRY(sign_in_create_session(flow, ret));
        return sign_in_commit(flow, &transaction, &ret->user, allowed);
}
