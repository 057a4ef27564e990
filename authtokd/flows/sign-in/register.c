#include "authtokd/flows/sign-in/register.h"

#include "authtokd/flows/core/rate-limit.h"
#include "authtokd/flows/sign-in/mail.h"
#include "authtokd/flows/user/account.h"
#include "authtokd/flows/user/binding.h"
#include "authtokd/flows/user/password.h"
#include "authtokd/flows/user/profile.h"
#include "common/util/text.h"

typedef enum Mode {
        MODE_ADMIN,
        MODE_SELF,
        MODE_OPEN
} Mode;

static Verdict authorize_administrator(Flow *flow) {
        char why[sizeof flow->report.message];

        Verdict verdict = flow_authorize(flow, ACTION_MANAGE_USERS);
        if (verdict != VERDICT_NOT_AUTHORIZED)
                return verdict;
        TEXT_COPY(flow->report.message, why);
        return flow_refuse(
                flow, verdict,
                "%s. Only an administrator can register this user, since authtokd.conf has \"registration = %s\" in [sign_in]",
                why, flow->context->config->registration);
}

/* Whatever the other modes do not cover takes an administrator. */
static Verdict choose_configured_mode(Flow *flow, const Registration *registration, Mode *ret,
                                      Account *ret_own) {
        const char *modes = flow->context->config->registration;

        *ret = MODE_ADMIN;
        if (words_contain(modes, "open") && !registration->bind) {
                *ret = MODE_OPEN;
                return VERDICT_OK;
        }
        if (words_contain(modes, "self") && flow->caller.uid != 0) {
                Verdict own = account_by_uid(flow, flow->caller.uid, ret_own);

                if (!verdict_is_decided(own))
                        return own;
                if (own == VERDICT_OK && (!registration->name || streq(registration->name, ret_own->name))) {
                        *ret = MODE_SELF;
                        return flow_authorize(flow, ACTION_REGISTER_SELF);
                }
        }
        return authorize_administrator(flow);
}

/* polkit's word on an application comes last, so it changes nothing for whoever may register without it. */
static Verdict choose_mode(Flow *flow, const Registration *registration, Mode *ret, Account *ret_own) {
        char why[sizeof flow->report.message];

        /* That is known only of a caller who was refused the other modes before. */
        bool known = flow->caller.granted[ACTION_REGISTER] && !registration->bind;
        Verdict verdict =
                known ? VERDICT_NOT_AUTHORIZED : choose_configured_mode(flow, registration, ret, ret_own);
        if (verdict != VERDICT_NOT_AUTHORIZED || registration->bind)
                return verdict;

        TEXT_COPY(flow->report.message, why);
        *ret = MODE_OPEN;
        verdict = flow_authorize(flow, ACTION_REGISTER);
        if (verdict == VERDICT_NOT_AUTHORIZED)
                return flow_refuse(flow, verdict,
                                   "%s. An application needs a polkit rule for org.authtok.register", why);
        flow->report.message[0] = 0;
        return verdict;
}

static Verdict draft_user(Flow *flow, const Registration *registration, const char *name, UserRecord *ret) {
        UserRecord addressed = {};

        TRY(profile_require_email(flow, &addressed, registration->email));
        TRY(profile_new(flow, name ?: addressed.email, ret));
        return profile_set_email(flow, ret, addressed.email);
}

/* A taken email is what the caller can act on, even where the name, made from it, is taken too. */
static Verdict add_user(Flow *flow, const UserRecord *user) {
        Verdict verdict = store_add_user(flow->store, user);
        UserRecord holder;

        if (verdict == VERDICT_NAME_TAKEN &&
            store_find_user_by_email(flow->store, user->email_key, &holder) == VERDICT_OK)
                return VERDICT_EMAIL_TAKEN;
        return verdict;
}

/* Whoever was issued a token has a user already, and by registering sets its first password. */
static bool awaits_password(const UserRecord *user) {
        return !user->disabled && isempty(user->password_hash);
}

/* One whose password was taken away has a history. */
static Verdict prepare_password(Flow *flow, Mode mode, const char *password, UserRecord *user) {
        UserRecord existing;
        bool completes = mode == MODE_SELF && binding_find_caller(flow, &existing) == VERDICT_OK &&
                         awaits_password(&existing);

        return password_prepare(flow, completes ? &existing : user, password, NULL, user->password_hash);
}

static Verdict add_or_complete_own_user(Flow *flow, UserRecord *user) {
        UserRecord existing;

        Verdict verdict = binding_find_caller(flow, &existing);
        if (verdict == VERDICT_USER_NOT_FOUND)
                return add_user(flow, user);
        TRY(verdict);
        if (!awaits_password(&existing))
                return VERDICT_NAME_TAKEN;

        TEXT_COPY(user->password_hash, existing.password_hash);
        TRY(profile_set_email(flow, &existing, user->email));
        *user = existing;
        TRY(store_remove_codes(flow->store, user->id, PURPOSE_NONE));
        return store_update_user(flow->store, user);
}

Verdict flow_register(Flow *flow, const Registration *registration, UserRecord *ret) {
        TRANSACTION(transaction);
        Account own;
        Mode mode;

        flow_audit(flow, EVENT_REGISTER, registration->name);
        TRY(rate_limit_charge(flow, LIMIT_CALLS));
        TRY(choose_mode(flow, registration, &mode, &own));
        TRY(draft_user(flow, registration, mode == MODE_SELF ? own.name : registration->name, ret));
        flow_audit_user(flow, ret->name);

        /* Else a stranger could take the name that somebody's email would give them. */
        if (mode == MODE_OPEN && strchr(ret->name, '@') && !streq(ret->name, ret->email))
                return flow_refuse(flow, VERDICT_INVALID_ARGUMENT, "a name with @ in it must be your email");
        ret->unvouched = mode == MODE_OPEN;
        ret->email_vouched = mode == MODE_ADMIN;

        bool binds = mode == MODE_SELF || registration->bind;
        if (binds)
                TRY(account_prefetch(flow, ret->name));
        TRY(prepare_password(flow, mode, registration->password, ret));
        if (binds)
                TRY(binding_make(flow, ret));

        TRY(flow_begin(flow, &transaction));
        TRY(mode == MODE_SELF ? add_or_complete_own_user(flow, ret) : add_user(flow, ret));
        TRY(flow_commit(flow, &transaction, VERDICT_OK));

        mail_request_if_possible(flow, PURPOSE_VERIFY, ret);
        return VERDICT_OK;
}
