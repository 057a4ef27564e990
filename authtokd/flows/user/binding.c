#include "authtokd/flows/user/binding.h"

#include "authtokd/flows/user/account.h"
#include "common/util/text.h"

#define NOBODY_UID 65534
#define IF_OTHERS_FIND_IT \
        "If \"getent passwd\" finds it, authtokd's sandbox is in the way: see DIRECTORIES in authtokd(8)"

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
        return streq(user->name, account->name) && user->uid == account->uid &&
               streq(user->deletion_mark, account->deletion_mark);
}

static Verdict find_account_to_bind(Flow *flow, const char *name, Account *ret) {
        AccountAnswer answer;

        TRY(account_ask(flow, name, &answer));
        switch (answer.status) {
        case ACCOUNT_ABSENT:
                return flow_refuse(flow, VERDICT_USER_NOT_FOUND,
                                   "no Unix account \"%s\": create it first, or check the spelling", name);
        case ACCOUNT_UNLISTED:
        case ACCOUNT_UNREACHABLE:
                return flow_refuse(
                        flow, VERDICT_USER_NOT_FOUND,
                        "no Unix account \"%s\" was found, but the directory %s: check that it is up, and the spelling. " IF_OTHERS_FIND_IT,
                        name, answer.status == ACCOUNT_UNLISTED ? "may be down" : "does not answer");
        default:
                TRY(account_by_name(flow, name, ret));
        }

        /* One account is one user, or revoking the user would miss some of its tokens. */
        if (!streq(ret->name, name))
                return flow_refuse(flow, VERDICT_USER_NOT_FOUND,
                                   "\"%s\" is another name of the Unix account \"%s\": give that one", name,
                                   ret->name);
        return VERDICT_OK;
}

Verdict binding_make(Flow *flow, UserRecord *user) {
        Account account = {};

        TRY(find_account_to_bind(flow, user->name, &account));
        if (!may_have_tokens(flow->context->config, account.uid))
                return refuse_system_account(flow, user->name, account.uid);

        user->uid = account.uid;
        TEXT_COPY(account.deletion_mark, user->deletion_mark);
        return VERDICT_OK;
}

Verdict binding_check(Flow *flow, const UserRecord *user) {
        Account account;

        if (user->uid == NOT_BOUND)
                return VERDICT_NOT_BOUND;

        /* That userdel has run is certain, whatever a directory says. */
        TEXT_COPY(user->name, account.name);
        TRY(account_read_mark(flow->context->marks_folder, &account));
        if (!streq(user->deletion_mark, account.deletion_mark))
                return VERDICT_ACCOUNT_CHANGED;

        Verdict verdict = account_by_name(flow, user->name, &account);
        if (verdict == VERDICT_USER_NOT_FOUND)
                return VERDICT_ACCOUNT_CHANGED;
        TRY(verdict);
        if (!is_bound_to(user, &account))
                return VERDICT_ACCOUNT_CHANGED;
        return may_have_tokens(flow->context->config, user->uid) ? VERDICT_OK : VERDICT_SYSTEM_ACCOUNT;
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
        case VERDICT_ACCOUNT_MISSING:
                return flow_refuse(
                        flow, VERDICT_NOT_AUTHORIZED,
                        "the Unix account \"%s\" cannot be found: the directory is down, or no longer lists it. " IF_OTHERS_FIND_IT,
                        user->name);
        case VERDICT_DIRECTORY_DOWN:
                return flow_refuse(
                        flow, verdict,
                        "the directory does not answer about the Unix account \"%s\": try again later. " IF_OTHERS_FIND_IT,
                        user->name);
        case VERDICT_SYSTEM_ACCOUNT:
                return refuse_system_account(flow, user->name, user->uid);
        default:
                return verdict;
        }
}

Verdict binding_find_caller(Flow *flow, UserRecord *ret) {
        Account account;

        Verdict verdict = account_by_uid(flow, flow->caller.uid, &account);
        TRY(verdict == VERDICT_ACCOUNT_MISSING ? VERDICT_USER_NOT_FOUND : verdict);
        TRY(store_find_user(flow->store, account.name, ret));
        return is_bound_to(ret, &account) ? VERDICT_OK : VERDICT_USER_NOT_FOUND;
}
