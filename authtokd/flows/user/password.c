#include "authtokd/flows/user/password.h"

#include <inttypes.h>

#include "authtokd/flows/core/rate-limit.h"
#include "authtokd/flows/user/guest.h"
#include "authtokd/flows/user/password-quality.h"
#include "common/util/text.h"

/* The outcome of the slow part, which is done outside any transaction. */
typedef struct Trial {
        bool matches;
        char new_hash[PASSWORD_HASH_SIZE]; /* Set if the stored one is weaker than today's. */
} Trial;

static HashCost todays_cost(const Flow *flow) {
        return (HashCost){ flow->context->config->hash_memory_mib, flow->context->config->hash_passes };
}

static bool is_locked(const Flow *flow, const UserRecord *user) {
        return flow->now.steady < user->locked_until;
}

Verdict password_admit(Flow *flow, const char *password) {
        TRY(flow_check_length(flow, "password", password, PASSWORD_MAX));
        TRY(rate_limit_peek(flow, LIMIT_FAILURES));
        return flow_need_hasher(flow);
}

/* The same work for everybody: else an old, cheap hash would tell that the user exists. */
static Verdict try_password(Flow *flow, const UserRecord *user, const char *password, Trial *ret) {
        const char *hash = user ? user->password_hash : "";
        Verdict verdict = password_hash_verify_padded(password, hash, todays_cost(flow));

        *ret = (Trial){ .matches = verdict == VERDICT_OK };
        return verdict == VERDICT_FAULT ? verdict : VERDICT_OK;
}

static Verdict count_failure(Flow *flow, UserRecord *user) {
        const Config *config = flow->context->config;

        if (config->lockout_failures > 0 && ++user->failures >= config->lockout_failures) {
                flow_audit_detail(flow, "the password is now locked for %s",
                                  duration_words(config->lockout_time).text);
                user->locked_until = flow->now.steady + config->lockout_time;
                user->failures = 0;
                flow->report.audit.locks_out = true;
        }
        TRY(store_update_user(flow->store, user));
        return VERDICT_WRONG_PASSWORD;
}

/* Under the write lock, so that guesses made side by side get no more tries than those made in turn. */
static Verdict judge(Flow *flow, const UserRecord *candidate, const Trial *trial, UserRecord *ret) {
        Verdict verdict =
                candidate ? store_find_user(flow->store, candidate->name, ret) : VERDICT_USER_NOT_FOUND;

        if (verdict == VERDICT_USER_NOT_FOUND)
                return VERDICT_UNKNOWN_USER;
        TRY(verdict);
        if (ret->disabled)
                return VERDICT_PASSWORD_DISABLED;
        if (isempty(ret->password_hash))
                return VERDICT_NO_PASSWORD;
        if (is_locked(flow, ret))
                return VERDICT_PASSWORD_LOCKED;
        if (!streq(ret->password_hash, candidate->password_hash))
                return VERDICT_BUSY;
        if (!trial->matches)
                return count_failure(flow, ret);

        if (isempty(trial->new_hash))
                return VERDICT_OK;
        TEXT_COPY(trial->new_hash, ret->password_hash);
        return store_update_user(flow->store, ret);
}

static Verdict try_and_judge(Flow *flow, const UserRecord *candidate, const char *password,
                             Transaction *transaction, UserRecord *ret) {
        Trial trial;

        TRY(try_password(flow, candidate, password, &trial));
        TRY(flow_begin(flow, transaction));
        TRY(judge(flow, candidate, &trial, ret));
        if (!password_hash_is_weaker(ret->password_hash, todays_cost(flow)))
                return VERDICT_OK;

        /* Only now, or the time would tell a right guess at a locked password from a wrong one. */
        store_rollback(transaction);
        TRY(password_hash_make(password, todays_cost(flow), trial.new_hash));
        TRY(flow_begin(flow, transaction));
        return judge(flow, candidate, &trial, ret);
}

Verdict password_prove(Flow *flow, const UserRecord *candidate, const char *password,
                       Transaction *transaction, UserRecord *ret) {
        TRY(rate_limit_charge(flow, LIMIT_FAILURES));

        Verdict verdict = try_and_judge(flow, candidate, password, transaction, ret);
        /* The hash changed meanwhile, most likely because a login beside this one made it stronger. */
        if (verdict == VERDICT_BUSY) {
                UserRecord changed = *ret;

                store_rollback(transaction);
                verdict = try_and_judge(flow, &changed, password, transaction, ret);
        }

        if (verdict_is_refusal(verdict))
                return flow_commit(flow, transaction, verdict);
        if (verdict != VERDICT_OK)
                rate_limit_refund(flow, LIMIT_FAILURES);
        return verdict;
}

Verdict password_accept(Flow *flow, UserRecord *user) {
        rate_limit_refund(flow, LIMIT_FAILURES);
        if (user->failures == 0)
                return VERDICT_OK;
        user->failures = 0;
        return store_update_user(flow->store, user);
}

/* The current password is one of those that the history counts. */
static int64_t n_old_passwords(const Flow *flow) {
        return flow->context->config->password_history > 0 ? flow->context->config->password_history - 1 : 0;
}

static Verdict check_history(Flow *flow, const UserRecord *user, const char *password, const char *current) {
        Verdict verdict = VERDICT_WRONG_PASSWORD;
        OldPasswords old;

        if (flow->context->config->password_history == 0)
                return VERDICT_OK;
        TRY(store_old_passwords(flow->store, user->id, n_old_passwords(flow), &old));

        if (!current && !isempty(user->password_hash))
                verdict = password_hash_verify(password, user->password_hash);
        else if (current && streq(current, password))
                verdict = VERDICT_OK;
        for (size_t i = 0; verdict == VERDICT_WRONG_PASSWORD && i < old.count; i++)
                verdict = password_hash_verify(password, old.hashes[i]);

        if (verdict == VERDICT_OK)
                return flow_refuse(flow, VERDICT_PASSWORD_REJECTED,
                                   "The password is one of the last %" PRIi64 " used",
                                   flow->context->config->password_history);
        return verdict == VERDICT_WRONG_PASSWORD ? VERDICT_OK : verdict;
}

Verdict password_prepare(Flow *flow, const UserRecord *user, const char *password, const char *current,
                         char ret_hash[PASSWORD_HASH_SIZE]) {
        TRY(flow_check_length(flow, "password", password, PASSWORD_MAX));
        TRY(guest_refuse(flow, user));
        TRY(flow_need_hasher(flow));
        TRY(password_check_quality(flow, password, user->name));
        TRY(check_history(flow, user, password, current));
        return password_hash_make(password, todays_cost(flow), ret_hash);
}

Verdict password_replace(Flow *flow, UserRecord *user, const char *hash) {
        TRY(store_remember_password(flow->store, user->id, user->password_hash, n_old_passwords(flow)));
        TEXT_COPY(hash, user->password_hash);
        user->failures = user->locked_until = 0;
        /* Whoever had the old password may have linked an account of their own. */
        TRY(store_remove_password_identities(flow->store, user->id));
        return store_remove_codes(flow->store, user->id, PURPOSE_RESET);
}
