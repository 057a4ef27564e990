#pragma once

/* Wrong passwords and wrong codes count toward one lockout. What wrong codes have added is taken back only by
 * a right code, an administrator, or the end of a lock. Else whoever has the password, or the mailbox, could
 * guess codes without end. */

#include "authtokd/flows/core/flow.h"

bool lockout_holds(const Flow *flow, const UserRecord *user);

/* Stores one more failure, and returns its verdict: VERDICT_WRONG_PASSWORD or VERDICT_WRONG_CODE. */
Verdict lockout_count(Flow *flow, UserRecord *user, Verdict failure);

/* These two change only the record. */
void lockout_clear(UserRecord *user);
void lockout_forget_passwords(UserRecord *user);
