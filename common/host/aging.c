#include "common/host/aging.h"

#include <security/_pam_types.h>

#include "common/host/nsswitch.h"
#include "common/host/pam-stack.h"
#include "common/util/macros.h"
#include "common/util/words.h"

/* Older versions of pam_unix allow the last day itself. */
#define LAST_DAY_IS_LATE (__LINUX_PAM__ > 1 || __LINUX_PAM_MINOR__ >= 6)

/* A directory shows "*" in place of a password that it keeps to itself. */
static bool has_password(const PasswordAge *age) {
        Directories directories;

        if (age->hash_start == '*')
                return nsswitch_directories(&directories) && !isempty(directories.names);
        return age->hash_start != '!';
}

Aging aging_on(const PasswordAge *age, int64_t day) {
        if (age->changed != 0) {
                int64_t late = age->changed < 0 || age->max < 0
                                       ? 0
                                       : day - age->changed - age->max + LAST_DAY_IS_LATE;

                if (late <= 0)
                        return AGING_FINE;
                if (age->inactive >= 0 && late > age->inactive)
                        return AGING_BARS_LOGIN;
        }
        return has_password(age) ? AGING_MUST_CHANGE : AGING_BARS_LOGIN;
}

static const char *result_for_aged(const StackLine *line, void *unused) {
        if (streq(line->module, "pam_unix.so") && !words_contain(line->arguments, "no_pass_expiry"))
                return "new_authtok_reqd";
        return streq(line->module, "pam_deny.so") ? "auth_err" : "success";
}

bool aging_is_enforced(const char *service) {
        _cleanup_(freep) Stack *stack = malloc(sizeof *stack);

        if (!stack)
                return false;
        stack_read(service, "account", stack);
        const StackLine *refusal = stack_play(stack, result_for_aged, NULL);
        return refusal && streq(refusal->module, "pam_unix.so");
}
