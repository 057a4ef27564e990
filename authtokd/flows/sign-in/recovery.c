#include "authtokd/flows/sign-in/recovery.h"

#include "authtokd/flows/core/rate-limit.h"
#include "authtokd/flows/session/revoke.h"
#include "authtokd/flows/user/lookup.h"
#include "authtokd/flows/user/password-quality.h"
#include "authtokd/flows/user/password.h"

Verdict flow_make_reset_code(Flow *flow, const char *name, Code *ret) {
        TRANSACTION(transaction);
        UserRecord user;

        flow_audit(flow, EVENT_RESET_CODE, name);
        TRY(flow_authorize(flow, ACTION_MANAGE_USERS));
        TRY(flow_begin(flow, &transaction));
        TRY(lookup_user(flow, name, &user));
        TRY(lookup_refuse_disabled(flow, &user));
        TRY(code_make(flow, &user, PURPOSE_RESET, false, ret));
        return flow_commit(flow, &transaction, VERDICT_OK);
}

/* Strangers' wrong codes use up the limit of a whole application, so they must not stop a good one. */
static Verdict admit_code(Flow *flow, const char *code, Purpose purpose, CodeRecord *ret,
                          UserRecord *ret_user) {
        TRY(rate_limit_refusal(flow, LIMIT_REFUSED_TOKENS, code_find(flow, code, purpose, ret, ret_user)));
        rate_limit_by_user(flow, ret_user);
        return VERDICT_OK;
}

Verdict flow_reset_password(Flow *flow, const char *code, const char *password) {
        char hash[PASSWORD_HASH_SIZE];
        TRANSACTION(transaction);
        CodeRecord record;
        UserRecord user;

        flow_audit(flow, EVENT_RESET_PASSWORD, NULL);
        TRY(admit_code(flow, code, PURPOSE_RESET, &record, &user));
        TRY(flow_check_length(flow, "password", password, PASSWORD_MAX));
        TRY(flow_need_hasher(flow));
        TRY(password_quality_prefetch(flow, user.name));
        TRY(rate_limit_charge_subject(flow, LIMIT_CALLS, user.id, "tries with that code"));
        TRY(password_prepare(flow, &user, password, NULL, hash));

        TRY(flow_begin(flow, &transaction));
        TRY(code_find(flow, code, PURPOSE_RESET, &record, &user));
        TRY(password_replace(flow, &user, hash));
        user.email_verified |= record.mailed;
        TRY(store_update_user(flow->store, &user));
        TRY(revoke_sessions_of(flow, &user, (SessionChoice){}, &(Revocation){}));
        return flow_commit(flow, &transaction, VERDICT_OK);
}

/* A code alone shows that somebody reads that mailbox. If the address was mistyped, that is a stranger, who
 * could go on to reset the password of a Unix account's user. */
static Verdict begin_as_owner(Flow *flow, const UserRecord *user, const char *password, Transaction *ret) {
        UserRecord proven;

        if (user->uid == NOT_BOUND || user->email_vouched)
                return flow_begin(flow, ret);
        if (!password)
                return VERDICT_PASSWORD_REQUIRED;
        TRY(password_admit(flow, password));
        TRY(password_prove(flow, user, password, ret, &proven));
        return password_accept(flow, &proven);
}

Verdict flow_verify_email(Flow *flow, const char *code, const char *password, UserRecord *ret) {
        TRANSACTION(transaction);
        CodeRecord record;

        flow_audit(flow, EVENT_VERIFY_EMAIL, NULL);
        TRY(admit_code(flow, code, PURPOSE_VERIFY, &record, ret));
        TRY(begin_as_owner(flow, ret, password, &transaction));

        TRY(code_find(flow, code, PURPOSE_VERIFY, &record, ret));
        ret->email_verified = true;
        TRY(store_update_user(flow->store, ret));
        TRY(store_remove_codes(flow->store, ret->id, PURPOSE_VERIFY));
        return flow_commit(flow, &transaction, VERDICT_OK);
}
