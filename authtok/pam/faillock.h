#pragma once

/* pam_faillock counts wrong Unix passwords by itself. Above our module in a stack, it refuses tokens too. */

#include "authtok/pam/ask.h"

/* Asks the line whether the account is locked, whatever its own job is. That counts and clears nothing. */
PamAnswer faillock_ask(const PamQuestion *question, const StackLine *line);

/* Ends a lock of pam_faillock's, and says so; or says that there may be one. */
void faillock_unlock(const char *user);
