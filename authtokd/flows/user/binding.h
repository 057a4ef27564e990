#pragma once

/* The tie between a user and the Unix account of the same name. Each of these may return
 * VERDICT_NEEDS_ACCOUNT: see account.h. */

#include "authtokd/flows/core/flow.h"

/* Binds the user to the account as it is now. */
Verdict binding_make(Flow *flow, UserRecord *user);

/* Whether the user is bound, the account is still the one that was bound, and it may have tokens. */
Verdict binding_check(Flow *flow, const UserRecord *user);

/* As binding_check(), with a message that tells an administrator what to do. */
Verdict binding_explain(Flow *flow, const UserRecord *user);

/* Finds the user who is bound to the caller's own account, or returns VERDICT_USER_NOT_FOUND. */
Verdict binding_find_caller(Flow *flow, UserRecord *ret);
