#include "authtokd/flows/sign-in/own-user.h"

#include <inttypes.h>

#include "authtokd/flows/session/bearer.h"
#include "authtokd/flows/session/credential.h"
#include "authtokd/flows/sign-in/mail.h"
#include "authtokd/flows/user/password.h"
#include "authtokd/flows/user/profile.h"
#include "authtokd/flows/user/second-factor.h"
#include "common/util/text.h"

Verdict owner_prove(Flow *flow, const OwnerProof *proof, Transaction *transaction, Credential *credential) {
        UserRecord proven;

        TRY(password_admit(flow, proof->password));
        TRY(password_prove(flow, &credential->user, proof->password, transaction, &proven));
        /* The session may have ended while the password was hashed. */
        TRY(credential_of_bearer(flow, proof->access_token, credential));
        return second_factor_prove(flow, &credential->user, proof->code, transaction);
}

/* A name comes before an email at a sign-in, so the old address must not stay in the way of its next owner.
 * But a name that an administrator gave is theirs to change. */
static void let_name_follow(UserRecord *user, const UserRecord *before) {
        char key[EMAIL_KEY_SIZE];

        if (user->unvouched && user->uid == NOT_BOUND &&
            (streq(before->name, before->email) ||
             (email_key_make(before->name, key) && streq(key, before->email_key))))
                TEXT_COPY(user->email, user->name);
}

static Verdict store_new_email(Flow *flow, UserRecord *user, const char *email) {
        UserRecord before = *user;

        TRY(profile_require_email(flow, user, email));
        let_name_follow(user, &before);
        Verdict verdict = store_update_user(flow->store, user);
        TRY(verdict == VERDICT_NAME_TAKEN ? VERDICT_EMAIL_TAKEN : verdict);

        flow_audit_detail(flow, "from %s to %s%s", isempty(before.email) ? "none" : before.email, user->email,
                          streq(user->name, before.name) ? "" : ", which is now the name too");
        /* A code that went to the old mailbox must not vouch for the new one. */
        return store_remove_codes(flow->store, user->id, PURPOSE_NONE);
}

Verdict flow_change_email(Flow *flow, const OwnerProof *proof, const char *email, UserRecord *ret) {
        TRANSACTION(transaction);
        Credential credential;

        TRY(bearer_admit(flow, EVENT_CHANGE_EMAIL, proof->access_token, &credential));
        TRY(profile_require_email(flow, &(UserRecord){}, email));
        TRY(owner_prove(flow, proof, &transaction, &credential));
        TRY(password_accept(flow, &credential.user));

        *ret = credential.user;
        TRY(store_new_email(flow, ret, email));
        TRY(flow_commit(flow, &transaction, VERDICT_OK));
        if (!ret->email_verified)
                mail_request_if_possible(flow, PURPOSE_VERIFY, ret);
        return VERDICT_OK;
}

Verdict flow_delete_own_user(Flow *flow, const OwnerProof *proof, Revocation *ret) {
        TRANSACTION(transaction);
        Credential credential;

        TRY(bearer_identify(flow, EVENT_REMOVE_USER, proof->access_token, &credential));
        TRY(owner_prove(flow, proof, &transaction, &credential));
        TRY(revoke_sessions_of(flow, &credential.user, (SessionChoice){}, ret));
        TRY(store_remove_user(flow->store, credential.user.id));
        flow_audit_detail(flow, "by the user; sessions revoked: %" PRIi64, ret->n_sessions);
        return flow_commit(flow, &transaction, VERDICT_OK);
}
