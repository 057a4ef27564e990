#include "authtokd/flows/user/password.h"

#include <inttypes.h>

#include "authtokd/flows/core/rate-limit.h"
#include "authtokd/flows/user/guest.h"
#include "authtokd/flows/user/lockout.h"
#include "authtokd/flows/user/password-quality.h"
#include "authtokd/flows/user/quota.h"
#include "authtokd/flows/user/spellings.h"
#include "common/util/text.h"

/* The outcome of the slow part, which is done outside any transaction. */
typedef struct Trial {
        bool matches;
        size_t length;                     /* Of the part of the answer that is the password. */
        char new_hash[PASSWORD_HASH_SIZE]; /* Set if the stored one is weaker than today's. */
} Trial;

static HashCost todays_cost(const Flow *flow) {
        return (HashCost){ flow->context->config->hash_memory_mib, flow->context->config->hash_passes };
}

Verdict password_admit(Flow *flow, const char *password) {
        TRY(flow_check_length(flow, "password", password, PASSWORD_MAX));
        TRY(rate_limit_peek(flow, LIMIT_FAILURES));
        return flow_need_hasher(flow);
}

/* The same work for everybody: else an old, cheap hash would tell that the user exists. Nor does it stop at a
 * match, or the time would tell a right guess at a locked password from a wrong one. */
static Verdict try_password(Flow *flow, const char *hash, const char *answer, size_t length,
                            bool *ret_matches) {
        _cleanup_(spellings_wipe) Spellings spellings;

        *ret_matches = false;
        TRY(spellings_make(answer, length, &spellings));
        for (size_t i = 0; i < spellings.count; i++) {
                Verdict verdict = password_hash_verify_padded(spellings.texts[i], hash, todays_cost(flow));

                if (verdict == VERDICT_FAULT)
                        return verdict;
                *ret_matches |= verdict == VERDICT_OK;
        }
        return VERDICT_OK;
}

static Verdict try_answer(Flow *flow, const UserRecord *user, const char *answer, const char *code,
                          Trial *ret) {
        const char *hash = user ? user->password_hash : "";
        bool matches_without_code;

        *ret = (Trial){ .length = strlen(answer) };
        TRY(try_password(flow, hash, answer, ret->length, &ret->matches));
        if (!code)
                return VERDICT_OK;

        TRY(try_password(flow, hash, answer, (size_t) (code - answer), &matches_without_code));
        if (matches_without_code && user && user->has_totp)
                *ret = (Trial){ true, (size_t) (code - answer) };
        return VERDICT_OK;
}

static Verdict make_hash(Flow *flow, const char *password, size_t length, char ret[PASSWORD_HASH_SIZE]) {
        _cleanup_(spellings_wipe) Spellings spellings;

        TRY(spellings_make(password, length, &spellings));
        return password_hash_make(spellings.texts[0], todays_cost(flow), ret);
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
        if (lockout_holds(flow, ret))
                return VERDICT_PASSWORD_LOCKED;
        if (!streq(ret->password_hash, candidate->password_hash))
                return VERDICT_BUSY;
        if (!trial->matches)
                return lockout_count(flow, ret, VERDICT_WRONG_PASSWORD);

        if (isempty(trial->new_hash))
                return VERDICT_OK;
        TEXT_COPY(trial->new_hash, ret->password_hash);
        return store_update_user(flow->store, ret);
}

static Verdict try_and_judge(Flow *flow, const UserRecord *candidate, const char *answer, const char *code,
                             Trial *trial, Transaction *transaction, UserRecord *ret) {
        TRY(try_answer(flow, candidate, answer, code, trial));
        TRY(flow_begin(flow, transaction));
        TRY(judge(flow, candidate, trial, ret));
        if (!password_hash_is_weaker(ret->password_hash, todays_cost(flow)))
                return VERDICT_OK;

        /* Only now, or the time would tell a right guess at a locked password from a wrong one. */
        store_rollback(transaction);
        TRY(make_hash(flow, answer, trial->length, trial->new_hash));
        TRY(flow_begin(flow, transaction));
        return judge(flow, candidate, trial, ret);
}

Verdict password_prove_before_code(Flow *flow, const UserRecord *candidate, const char *answer,
                                   const char **code, Transaction *transaction, UserRecord *ret) {
        Trial trial = {};

        TRY(rate_limit_charge(flow, LIMIT_FAILURES));

        Verdict verdict = try_and_judge(flow, candidate, answer, *code, &trial, transaction, ret);
        /* The hash changed meanwhile, most likely because a login beside this one made it stronger. */
        if (verdict == VERDICT_BUSY) {
                UserRecord changed = *ret;

                store_rollback(transaction);
                verdict = try_and_judge(flow, &changed, answer, *code, &trial, transaction, ret);
        }

        if (verdict_is_refusal(verdict))
                return flow_commit(flow, transaction, verdict);
        if (verdict != VERDICT_OK)
                rate_limit_refund(flow, LIMIT_FAILURES);
        if (trial.length == strlen(answer))
                *code = NULL;
        return verdict;
}

Verdict password_prove(Flow *flow, const UserRecord *candidate, const char *password,
                       Transaction *transaction, UserRecord *ret) {
        return password_prove_before_code(flow, candidate, password, &(const char *){ NULL }, transaction,
                                          ret);
}

Verdict password_accept(Flow *flow, UserRecord *user) {
        rate_limit_refund(flow, LIMIT_FAILURES);
        TRY(quota_take(flow, user));
        if (user->failures == 0 || user->has_totp)
                return VERDICT_OK;
        lockout_clear(user);
        return store_update_user(flow->store, user);
}

/* The current password is one of those that the history counts. */
static int64_t n_old_passwords(const Flow *flow) {
        return flow->context->config->password_history > 0 ? flow->context->config->password_history - 1 : 0;
}

static Verdict verify_any(const Spellings *spellings, const char *hash) {
        Verdict verdict = VERDICT_WRONG_PASSWORD;

        for (size_t i = 0; verdict == VERDICT_WRONG_PASSWORD && i < spellings->count; i++)
                verdict = password_hash_verify(spellings->texts[i], hash);
        return verdict;
}

static Verdict compare_with(const Spellings *spellings, const char *current) {
        _cleanup_(spellings_wipe) Spellings known;

        TRY(spellings_make(current, strlen(current), &known));
        return streq(known.texts[0], spellings->texts[0]) ? VERDICT_OK : VERDICT_WRONG_PASSWORD;
}

static Verdict check_history(Flow *flow, const UserRecord *user, const Spellings *password,
                             const char *current) {
        Verdict verdict = VERDICT_WRONG_PASSWORD;
        OldPasswords old;

        if (flow->context->config->password_history == 0)
                return VERDICT_OK;
        TRY(store_old_passwords(flow->store, user->id, n_old_passwords(flow), &old));

        if (current)
                verdict = compare_with(password, current);
        else if (!isempty(user->password_hash))
                verdict = verify_any(password, user->password_hash);
        for (size_t i = 0; verdict == VERDICT_WRONG_PASSWORD && i < old.count; i++)
                verdict = verify_any(password, old.hashes[i]);

        if (verdict == VERDICT_OK)
                return flow_refuse(flow, VERDICT_PASSWORD_REJECTED,
                                   "The password is one of the last %" PRIi64 " used",
                                   flow->context->config->password_history);
        return verdict == VERDICT_WRONG_PASSWORD ? VERDICT_OK : verdict;
}

Verdict password_prepare(Flow *flow, const UserRecord *user, const char *password, const char *current,
                         char ret_hash[PASSWORD_HASH_SIZE]) {
        _cleanup_(spellings_wipe) Spellings spellings;

        TRY(flow_check_length(flow, "password", password, PASSWORD_MAX));
        TRY(guest_refuse(flow, user));
        TRY(flow_need_hasher(flow));
        TRY(spellings_make(password, strlen(password), &spellings));
        TRY(password_check_quality(flow, spellings.texts[0], user->name));
        TRY(check_history(flow, user, &spellings, current));
        return password_hash_make(spellings.texts[0], todays_cost(flow), ret_hash);
}

Verdict password_replace(Flow *flow, UserRecord *user, const char *hash) {
        TRY(store_remember_password(flow->store, user->id, user->password_hash, n_old_passwords(flow)));
        TEXT_COPY(hash, user->password_hash);
        lockout_forget_passwords(user);
        /* Whoever had the old password may have linked an account of their own. */
        TRY(store_remove_password_identities(flow->store, user->id));
        return store_remove_codes(flow->store, user->id, PURPOSE_RESET);
}
