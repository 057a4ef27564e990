#include "authtokd/flows/binding.h"

#include "common/text.h"

#define NOBODY_UID 65534

static bool may_have_tokens(const Config *config, int64_t uid) {
        if (uid == 0)
                return config->allow_root;
        return config->allow_system || (uid >= config->first_uid && uid != NOBODY_UID);
}

static Verdict refuse_system_account(Flow *flow, const char *name, int64_t uid) {
        return flow_refuse(
                flow, VERDICT_NOT_AUTHORIZED,
                "\"%s\" is %s, which gets no tokens unless authtokd.conf has \"%s = yes\" in [accounts]",
                name, uid == 0 ? "the superuser" : "a system account",
                uid == 0 ? "allow_root" : "allow_system");
}

static bool is_bound_to(const UserRecord *user, const Account *account) {
        return user->uid == account->uid && streq(user->deletion_mark, account->deletion_mark);
}

Verdict binding_make(Flow *flow, UserRecord *user) {
        Account account;

        Verdict verdict = account_by_name(flow->realm->marks_folder, user->name, &account);
        if (verdict == VERDICT_USER_NOT_FOUND)
                return flow_refuse(flow, verdict,
                                   "no Unix account \"%s\": create it first, or check the spelling",
                                   user->name);
        TRY(verdict);
        if (!may_have_tokens(flow->realm->config, account.uid))
                return refuse_system_account(flow, user->name, account.uid);

        user->uid = account.uid;
        TEXT_COPY(account.deletion_mark, user->deletion_mark);
        return VERDICT_OK;
}

Verdict binding_check(Flow *flow, const UserRecord *user) {
        Account account;

        if (user->uid == NOT_BOUND)
                return VERDICT_NOT_BOUND;

        Verdict verdict = account_by_name(flow->realm->marks_folder, user->name, &account);
        if (verdict == VERDICT_FAULT)
                return verdict;
        if (verdict != VERDICT_OK || !is_bound_to(user, &account))
                return VERDICT_ACCOUNT_CHANGED;
        return may_have_tokens(flow->realm->config, user->uid) ? VERDICT_OK : VERDICT_SYSTEM_ACCOUNT;
}

Verdict binding_explain(Flow *flow, const UserRecord *user) {
        Verdict verdict = binding_check(flow, user);

        switch (verdict) {
        case VERDICT_NOT_BOUND:
                return flow_refuse(
                        flow, VERDICT_NOT_AUTHORIZED,
                        "user \"%s\" is not bound to a Unix account, and may be somebody else: "
                        "\"authtok user set NAME --login\" binds it, and \"authtok user remove\" frees the name",
                        user->name);
        case VERDICT_ACCOUNT_CHANGED:
                return flow_refuse(
                        flow, VERDICT_NOT_AUTHORIZED,
                        "the Unix account \"%s\" is no longer the one that this user was bound to: "
                        "\"authtok user remove\" frees the name",
                        user->name);
        case VERDICT_SYSTEM_ACCOUNT:
                return refuse_system_account(flow, user->name, user->uid);
        default:
                return verdict;
        }
}

Verdict binding_find_caller(Flow *flow, UserRecord *ret) {
        Account account;

        TRY(account_by_uid(flow->realm->marks_folder, flow->caller.uid, &account));
        TRY(store_find_user(flow->store, account.name, ret));
        return is_bound_to(ret, &account) ? VERDICT_OK : VERDICT_USER_NOT_FOUND;
}
