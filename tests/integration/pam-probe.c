/* A neighbour in the stack that logs what is in PAM_AUTHTOK. With "ask", it prompts as pam_unix does. */

#include <security/pam_ext.h>
#include <security/pam_modules.h>
#include <syslog.h>

#include "common/util/macros.h"

int pam_sm_authenticate(pam_handle_t *pamh, int flags, int argc, const char **argv) {
        const char *answer = NULL;

        if (argc > 0 && streq(argv[0], "ask"))
                pam_get_authtok(pamh, PAM_AUTHTOK, &answer, NULL);
        else
                pam_get_item(pamh, PAM_AUTHTOK, (const void **) &answer);
        pam_syslog(pamh, LOG_INFO, "probe: %s", answer ?: "(nothing)");
        return PAM_IGNORE;
}

int pam_sm_setcred(pam_handle_t *pamh, int flags, int argc, const char **argv) {
        return PAM_IGNORE;
}
