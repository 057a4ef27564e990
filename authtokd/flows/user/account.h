#pragma once

/* How a flow learns of a Unix account. None of these waits. If the answer is not at hand they return
 * VERDICT_NEEDS_ACCOUNT, which the flow must pass on: it is run again once the answer is there. */

#include "authtokd/flows/core/flow.h"

/* VERDICT_USER_NOT_FOUND is certain. VERDICT_ACCOUNT_MISSING and VERDICT_DIRECTORY_DOWN are not: the account
 * may be back with its directory. */
Verdict account_by_name(Flow *flow, const char *name, Account *ret);
Verdict account_by_uid(Flow *flow, uid_t uid, Account *ret);

/* Gives the whole answer, whatever it is. */
Verdict account_ask(Flow *flow, const char *name, AccountAnswer *ret);

/* For a flow that will need the account after it has done what must not be done twice, such as hashing. */
Verdict account_prefetch(Flow *flow, const char *name);
