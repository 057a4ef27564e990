#include "pam_authtok/module.h"

const char *handle_item(pam_handle_t *pamh, int type) {
        const void *value = NULL;

        return pam_get_item(pamh, type, &value) == PAM_SUCCESS && value ? value : "";
}

int handle_setenv(pam_handle_t *pamh, const char *name, const char *value) {
        char assignment[128];

        if (!value)
                return pam_getenv(pamh, name) ? pam_putenv(pamh, name) : PAM_SUCCESS;
        if (!value[0] ||
            snprintf(assignment, sizeof assignment, "%s=%s", name, value) >= (int) sizeof assignment)
                return PAM_AUTHINFO_UNAVAIL;
        return pam_putenv(pamh, assignment);
}
