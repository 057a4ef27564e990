#include "authtokd/flows/sign-in/change-password.h"

#include "authtokd/flows/session/bearer.h"
#include "authtokd/flows/session/credential.h"
#include "authtokd/flows/session/revoke.h"
#include "authtokd/flows/sign-in/sign-in.h"
#include "authtokd/flows/user/password-quality.h"
#include "authtokd/flows/user/password.h"
#include "authtokd/flows/user/scope.h"

/* Ends its transaction, so that the hashing that follows holds nobody up. */
static Verdict prove_current(Flow *flow, const UserRecord *candidate, const char *current, UserRecord *ret) {
        TRANSACTION(transaction);

        TRY(password_prove(flow, candidate, current, &transaction, ret));
        TRY(password_accept(flow, ret));
        return store_commit(&transaction);
}

/* Audience, confinement, addresses, uses and deadline carry over, so the new session is in no way the
 * stronger. */
static void draft_successor(const Flow *flow, const Credential *old, Grant *ret) {
        ret->user = old->user;
        ret->session = old->session;
        ret->session.kind = TOKEN_REFRESH;
        ret->session.last_used_at = ret->session.quota_whole_at = 0;
        ret->session.retriable = (Digest){};
        scope_within_sign_in(flow->context->config, &old->user, old->session.scope, ret->session.scope);
}

Verdict flow_change_password(Flow *flow, const char *access_token, const char *current, const char *password,
                             Grant *ret) {
        TRANSACTION(transaction);
        char hash[PASSWORD_HASH_SIZE];
        Credential credential;
        UserRecord proven;

        /* Not counted as a call, so that a thief's calls cannot keep the owner from it. */
        TRY(bearer_identify(flow, EVENT_CHANGE_PASSWORD, access_token, &credential));
        TRY(flow_check_length(flow, "password", password, PASSWORD_MAX));
        TRY(password_admit(flow, current));
        TRY(password_quality_prefetch(flow, credential.user.name));
        TRY(prove_current(flow, &credential.user, current, &proven));
        TRY(password_prepare(flow, &proven, password, current, hash));

        TRY(flow_begin(flow, &transaction));
        TRY(credential_of_bearer(flow, access_token, &credential));
        if (!streq(credential.user.password_hash, proven.password_hash))
                return VERDICT_WRONG_PASSWORD;

        draft_successor(flow, &credential, ret);
        TRY(password_replace(flow, &ret->user, hash));
        TRY(store_update_user(flow->store, &ret->user));
        TRY(revoke_sessions_of(flow, &ret->user, (SessionChoice){}, &(Revocation){}));
        TRY(sign_in_create_session(flow, ret));
        return flow_commit(flow, &transaction, VERDICT_OK);
}
