#pragma once

/* Signing in: a password, or a provider, gives a user a session of their own. */

#include "authtokd/flows/session/grant.h"

/* Trades a password for a new session. */
Verdict flow_sign_in(Flow *flow, const char *name_or_email, const char *password,
                     const SessionOptions *options, Grant *ret);

Verdict sign_in_draft(Flow *flow, const SessionOptions *options, Grant *ret);

/* Finds the user, and goes on as password_prove(), second_factor_prove() and password_accept() do. */
Verdict sign_in_prove(Flow *flow, const char *name_or_email, const char *password, const char *code,
                      Transaction *transaction, UserRecord *ret);

/* Ends a sign-in whose factors were right. If it is refused all the same, a right password still clears the
 * failures before it, but a code is not spent: it may be the last recovery code. */
Verdict sign_in_commit(Flow *flow, Transaction *transaction, const UserRecord *user, Verdict outcome);

/* Refuses a guest, and a user whose email must be verified first. */
Verdict sign_in_check_user(const Flow *flow, const UserRecord *user);

/* Opens the drafted session as a sign-in: within the deadline for those, and in place of the user's oldest if
 * they have too many. For a user with a second factor, the draft must say that it was given. */
Verdict sign_in_create_session(Flow *flow, Grant *grant);
