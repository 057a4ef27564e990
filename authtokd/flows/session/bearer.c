#include "authtokd/flows/session/bearer.h"

#include "authtokd/flows/core/rate-limit.h"
#include "authtokd/flows/session/credential.h"
#include "authtokd/flows/session/listings.h"
#include "authtokd/flows/user/binding.h"
#include "common/util/text.h"

#define OWN_SESSIONS_MAX 10000

Verdict bearer_identify(Flow *flow, Event event, const char *access_token, Credential *ret) {
        flow_audit(flow, event, NULL);
        TRY(rate_limit_refusal(flow, LIMIT_REFUSED_TOKENS, credential_of_bearer(flow, access_token, ret)));
        rate_limit_by_user(flow, &ret->user);
        return VERDICT_OK;
}

Verdict bearer_admit(Flow *flow, Event event, const char *access_token, Credential *ret) {
        TRY(bearer_identify(flow, event, access_token, ret));
        return rate_limit_charge(flow, LIMIT_CALLS);
}

/* The one audience whose sessions it may see and end, or NULL. */
static const char *audience_in_reach(const SessionRecord *session) {
        return session->confined ? session->audience : NULL;
}

static Verdict identify_reader(Flow *flow, const char *access_token, Credential *ret) {
        TRY(bearer_admit(flow, EVENT_IDENTIFY, access_token, ret));
        flow_audit(flow, EVENT_NONE, NULL);
        return VERDICT_OK;
}

Verdict flow_get_own_user(Flow *flow, const char *access_token, UserRecord *ret) {
        Credential credential;

        TRY(identify_reader(flow, access_token, &credential));
        *ret = credential.user;
        /* The uid of a deleted account may be somebody else's by now. */
        Verdict binding = binding_check(flow, ret);
        if (binding != VERDICT_OK)
                ret->uid = NOT_BOUND;
        return verdict_is_need(binding) ? binding : VERDICT_OK;
}

Verdict flow_sign_out(Flow *flow, const char *secret, Revocation *ret) {
        TRANSACTION(transaction);
        Credential credential;

        /* No limit stands between anybody and ending a session that is still open. */
        Verdict verdict = credential_lookup(flow, secret, &credential);
        if (verdict == VERDICT_FAULT || verdict == VERDICT_INVALID_ARGUMENT)
                return verdict;
        if (verdict != VERDICT_OK || credential.session.revoked_at != 0)
                return rate_limit_charge(flow, LIMIT_REFUSED_TOKENS);

        flow_audit(flow, EVENT_SIGN_OUT, credential.user.name);
        TRY(flow_begin(flow, &transaction));
        TRY(credential_lookup(flow, secret, &credential));
        TRY(revoke_session(flow, &credential.session, ret));
        return flow_commit(flow, &transaction, VERDICT_OK);
}

Verdict flow_list_own_sessions(Flow *flow, const char *access_token, char ret_current[UUID_SIZE],
                               SessionVisitor *visit, void *userdata) {
        Credential credential;

        TRY(identify_reader(flow, access_token, &credential));
        TRY(flow_catch_up(flow));
        text_copy(credential.session.id, ret_current, UUID_SIZE);
        return list_sessions_of(flow, credential.user.id, audience_in_reach(&credential.session),
                                (Page){ .limit = OWN_SESSIONS_MAX }, visit, userdata);
}

static Verdict begin_revoking(Flow *flow, const char *access_token, Transaction *transaction,
                              Credential *ret) {
        TRY(bearer_identify(flow, EVENT_REVOKE, access_token, ret));
        TRY(flow_begin(flow, transaction));
        return credential_of_bearer(flow, access_token, ret);
}

/* Only a call that ends nothing is counted, so that a thief's calls cannot keep the owner from revoking. */
static Verdict end_revoking(Flow *flow, Transaction *transaction, const Revocation *revocation,
                            Verdict verdict) {
        if (verdict_is_decided(verdict) && !revocation->changed)
                TRY(rate_limit_charge(flow, LIMIT_CALLS));
        TRY(verdict);
        return revocation_commit(flow, transaction, revocation);
}

static Verdict revoke_within_reach(Flow *flow, const Credential *credential, const char *id,
                                   Revocation *ret) {
        const char *audience = audience_in_reach(&credential->session);
        SessionRecord session;
        UserRecord owner;

        TRY(store_find_session(flow->store, id, &session, &owner));
        if (!streq(owner.id, credential->user.id) || (audience && !streq(audience, session.audience)))
                return VERDICT_SESSION_NOT_FOUND;

        flow_audit_session(flow, &session);
        return revoke_session(flow, &session, ret);
}

Verdict flow_revoke_own_session(Flow *flow, const char *access_token, const char *id, Revocation *ret) {
        TRANSACTION(transaction);
        Credential credential;

        TRY(begin_revoking(flow, access_token, &transaction, &credential));
        return end_revoking(flow, &transaction, ret, revoke_within_reach(flow, &credential, id, ret));
}

Verdict flow_revoke_own_sessions(Flow *flow, const char *access_token, bool keep_current, Revocation *ret) {
        TRANSACTION(transaction);
        Credential credential;

        TRY(begin_revoking(flow, access_token, &transaction, &credential));
        SessionChoice choice = { keep_current ? credential.session.id : NULL,
                                 .audience = audience_in_reach(&credential.session) };
        return end_revoking(flow, &transaction, ret, revoke_sessions_of(flow, &credential.user, choice, ret));
}
