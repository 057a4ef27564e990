#include "authtokd/flows/user/lockout.h"

bool lockout_holds(const Flow *flow, const UserRecord *user) {
        return flow->now.steady < user->locked_until;
}

Verdict lockout_count(Flow *flow, UserRecord *user, Verdict failure) {
        const Config *config = flow->context->config;

        /* A lock that is over. */
        if (user->locked_until != 0)
                user->locked_until = user->wrong_codes = 0;

        if (config->lockout_failures > 0) {
                user->wrong_codes += failure == VERDICT_WRONG_CODE;
                if (++user->failures >= config->lockout_failures) {
                        flow_audit_detail(flow, "the password is now locked for %s",
                                          duration_words(config->lockout_time).text);
                        user->locked_until = flow->now.steady + config->lockout_time;
                        user->failures = 0;
                        flow->report.audit.locks_out = true;
                }
        }
        TRY(store_update_user(flow->store, user));
        return failure;
}

void lockout_clear(UserRecord *user) {
        user->failures = user->wrong_codes = user->locked_until = 0;
}

void lockout_forget_passwords(UserRecord *user) {
        if (user->wrong_codes == 0)
                lockout_clear(user);
        else if (user->locked_until == 0)
                user->failures = user->wrong_codes;
}
