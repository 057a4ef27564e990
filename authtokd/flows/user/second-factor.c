#include "authtokd/flows/user/second-factor.h"

#include <inttypes.h>
#include <sodium.h>

#include "authtokd/base/log.h"
#include "authtokd/flows/core/rate-limit.h"
#include "authtokd/flows/user/codes.h"
#include "authtokd/flows/user/lockout.h"

#define DIGITS "0123456789"
/* For a device whose clock is a little off, and for slow fingers. RFC 6238 advises no more. */
#define STEPS_OF_DRIFT 1

bool second_factor_unseal(const SealingKey *key, const TotpRecord *record, TotpSeed *ret) {
        return unseal(key, record->user_id, record->seed, ret, sizeof *ret);
}

/* Apps show a code in two halves, with a space or a no-break space between. */
static bool read_digits(const char *typed, char ret[TOTP_DIGITS]) {
        size_t count = 0;

        for (; *typed; typed++)
                if (strchr(DIGITS, *typed) && count < TOTP_DIGITS)
                        ret[count++] = *typed;
                else if (!strchr(" \t\r\n-\u00a0", *typed))
                        return false;
        return count == TOTP_DIGITS;
}

/* The latest step near now whose code this is. */
static Verdict find_step(Flow *flow, const TotpRecord *record, const char digits[TOTP_DIGITS], int64_t *ret) {
        int64_t now = flow->now.wall / SECOND / TOTP_STEP_SECONDS;
        _cleanup_(sealing_key_wipe) SealingKey key;
        _cleanup_(totp_seed_wipe) TotpSeed seed;
        Verdict verdict = VERDICT_WRONG_CODE;

        keyring_get_sealing_key(flow->context->keyring, &key);
        if (!second_factor_unseal(&key, record, &seed)) {
                log_error(
                        "keys.json lacks the key that sealed the second factor of user %s: see \"authtok doctor\"",
                        record->user_id);
                return flow_refuse_on_record(
                        flow, VERDICT_FAULT,
                        "this machine has lost the key to the second factor: give a recovery code");
        }

        for (int64_t step = now - STEPS_OF_DRIFT; step <= now + STEPS_OF_DRIFT; step++) {
                char expected[TOTP_DIGITS + 1];

                if (!totp_code(&seed, step, expected)) {
                        log_error("OpenSSL cannot compute HMAC-SHA-1, which a second factor requires");
                        return VERDICT_FAULT;
                }
                if (sodium_memcmp(expected, digits, TOTP_DIGITS) == 0) {
                        *ret = step;
                        verdict = VERDICT_OK;
                }
                explicit_bzero(expected, sizeof expected);
        }
        return verdict;
}

static Verdict spend_app_code(Flow *flow, const UserRecord *user, const char digits[TOTP_DIGITS]) {
        TotpRecord record;
        int64_t step = 0;

        TRY(store_find_totp(flow->store, user->id, &record));
        TRY(find_step(flow, &record, digits, &step));
        if (step <= record.last_step)
                return VERDICT_CODE_USED;
        record.last_step = step;
        return store_update_totp_step(flow->store, &record);
}

static Verdict spend_recovery_code(Flow *flow, const UserRecord *user, const Digest *digest) {
        AuditRecord audit = {};
        int64_t n_left;

        Verdict verdict = store_take_recovery_code(flow->store, user->id, digest);
        TRY(verdict == VERDICT_WRONG_CODE
                    ? flow_refuse(flow, verdict, "that recovery code is used, or is not this user's")
                    : verdict);
        TRY(store_count_recovery_codes(flow->store, user->id, &n_left));
        snprintf(audit.detail, sizeof audit.detail, "recovery codes left: %" PRIi64, n_left);
        return flow_audit_extra(flow, EVENT_RECOVERY_CODE, user, &audit);
}

static Verdict spend(Flow *flow, const UserRecord *user, const char *code) {
        char digits[TOTP_DIGITS];
        Digest digest;

        if (read_digits(code, digits))
                return spend_app_code(flow, user, digits);
        if (code_parse(code, &digest))
                return spend_recovery_code(flow, user, &digest);
        return flow_refuse(flow, VERDICT_WRONG_CODE,
                           "that is neither a code of %d digits nor a recovery code", TOTP_DIGITS);
}

/* A used code is no guess, but most likely a form that was sent twice. */
static Verdict judge(Flow *flow, UserRecord *user, const char *code) {
        if (lockout_holds(flow, user))
                return flow_refuse(flow, VERDICT_PASSWORD_LOCKED,
                                   "too many wrong tries: the user is locked for %s",
                                   duration_words(user->locked_until - flow->now.steady).text);

        Verdict verdict = spend(flow, user, code);
        TRY(verdict == VERDICT_WRONG_CODE ? lockout_count(flow, user, verdict) : verdict);
        lockout_clear(user);
        return store_update_user(flow->store, user);
}

Verdict second_factor_prove_first(Flow *flow, UserRecord *user, const char *code, Transaction *transaction) {
        TRY(rate_limit_charge(flow, LIMIT_FAILURES));

        Verdict verdict = judge(flow, user, code);
        if (verdict_is_refusal(verdict))
                return flow_commit(flow, transaction, verdict);
        rate_limit_refund(flow, LIMIT_FAILURES);
        return verdict;
}

Verdict second_factor_prove(Flow *flow, UserRecord *user, const char *code, Transaction *transaction) {
        if (!user->has_totp)
                return VERDICT_OK;
        if (!isempty(code))
                return second_factor_prove_first(flow, user, code, transaction);

        /* Every honest sign-in starts this way, so it is no failure. */
        rate_limit_refund(flow, LIMIT_FAILURES);
        flow->report.metric = METRIC_NONE;
        return VERDICT_SECOND_FACTOR_REQUIRED;
}

const char *second_factor_at_end(const char *answer) {
        static const size_t recovery_lengths[] = { CODE_SYMBOLS, CODE_LENGTH };
        size_t length = strlen(answer);
        Digest digest;

        /* First, since the end of a long password and six digits can pass a recovery code's checksum. */
        if (length > TOTP_DIGITS && strspn(answer + length - TOTP_DIGITS, DIGITS) == TOTP_DIGITS)
                return answer + length - TOTP_DIGITS;
        FOREACH_ELEMENT(wanted, recovery_lengths)
                if (length > *wanted && code_parse(answer + length - *wanted, &digest))
                        return answer + length - *wanted;
        return NULL;
}

Verdict second_factor_remove(Flow *flow, UserRecord *user) {
        user->has_totp = false;
        return store_remove_totp(flow->store, user->id);
}
