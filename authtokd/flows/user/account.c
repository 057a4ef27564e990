#include "authtokd/flows/user/account.h"

#include "common/util/text.h"

static Verdict ask(Flow *flow, AccountAnswer *answer) {
        const Context *context = flow->context;

        if (!flow->accounts) {
                account_look_up(context->marks_folder, answer);
                return VERDICT_OK;
        }

        AccountAnswer *kept = account_answers_get(flow->accounts, &answer->query);
        if (!kept)
                return VERDICT_FAULT;
        if (kept->status == ACCOUNT_UNASKED &&
            account_cache_get(context->account_cache, &kept->query, &kept->account)) {
                TRY(account_read_mark(context->marks_folder, &kept->account));
                kept->status = ACCOUNT_FOUND;
        }
        *answer = *kept;
        return answer->status == ACCOUNT_UNASKED ? VERDICT_NEEDS_ACCOUNT : VERDICT_OK;
}

Verdict account_ask(Flow *flow, const char *name, AccountAnswer *ret) {
        *ret = (AccountAnswer){ .status = ACCOUNT_ABSENT };
        return !isempty(name) && TEXT_COPY(name, ret->query.name) ? ask(flow, ret) : VERDICT_OK;
}

Verdict account_prefetch(Flow *flow, const char *name) {
        return account_ask(flow, name, &(AccountAnswer){});
}

static Verdict judge(const AccountAnswer *answer, Account *ret) {
        static const Verdict verdicts[] = {
                [ACCOUNT_UNASKED] = VERDICT_FAULT,
                [ACCOUNT_FOUND] = VERDICT_OK,
                [ACCOUNT_ABSENT] = VERDICT_USER_NOT_FOUND,
                [ACCOUNT_UNLISTED] = VERDICT_ACCOUNT_MISSING,
                [ACCOUNT_UNREACHABLE] = VERDICT_DIRECTORY_DOWN,
                [ACCOUNT_TIMED_OUT] = VERDICT_DIRECTORY_DOWN,
                [ACCOUNT_FAULT] = VERDICT_FAULT,
        };

        *ret = answer->account;
        return verdicts[answer->status];
}

Verdict account_by_name(Flow *flow, const char *name, Account *ret) {
        AccountAnswer answer;

        TRY(account_ask(flow, name, &answer));
        return judge(&answer, ret);
}

Verdict account_by_uid(Flow *flow, uid_t uid, Account *ret) {
        AccountAnswer answer = { .query.uid = uid };

        TRY(ask(flow, &answer));
        return judge(&answer, ret);
}
