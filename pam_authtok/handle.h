#pragma once

/* What the module keeps in a PAM handle. Under keyboard-interactive, sshd runs auth and account in a child,
 * and keeps only PAM's environment. That also reaches the user's shell, so no secret goes there. */

#include <security/pam_modules.h>

/* Gives "" for one that is not set. */
const char *handle_item(pam_handle_t *pamh, int type);

/* A NULL value removes the variable, if it is there. Returns a PAM status. */
int handle_setenv(pam_handle_t *pamh, const char *name, const char *value);
