#pragma once

/* The codes that reset a password or verify an address. One is spelt as a login token without its "atk-": as
 * easy to type and as hard to guess, but no prompt takes it for a token. */

#include "authtokd/flows/core/flow.h"

typedef struct Code {
        char text[40];
} Code;

void code_wipe(Code *code);

/* Stores a new one in place of the user's last for that purpose. */
Verdict code_make(Flow *flow, const UserRecord *user, Purpose purpose, bool mailed, Code *ret);

/* Finds one that is still good, however it was typed. */
Verdict code_find(Flow *flow, const char *typed, Purpose purpose, CodeRecord *ret, UserRecord *ret_user);
