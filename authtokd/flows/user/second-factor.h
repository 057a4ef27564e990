#pragma once

/* Checking a code from an authenticator app, or a recovery code. All of it runs in the transaction that acts
 * on the result, so a code works once, and guesses made side by side get no more tries than those made in
 * turn. */

#include "authtokd/crypto/totp.h"
#include "authtokd/flows/core/flow.h"

/* Passes a user who has no second factor. Otherwise it spends the code, under the lockout and the limit on
 * failures. The refusal of a code is committed. NULL is no code. */
Verdict second_factor_prove(Flow *flow, UserRecord *user, const char *code, Transaction *transaction);

/* The same for the first code of one that is being set up. */
Verdict second_factor_prove_first(Flow *flow, UserRecord *user, const char *code, Transaction *transaction);

/* Where the end of an answer that has the shape of a code begins, or NULL. It looks at nothing else. */
const char *second_factor_at_end(const char *answer);

bool second_factor_unseal(const SealingKey *key, const TotpRecord *record, TotpSeed *ret);

/* Leaves the user's record to be stored by the caller. */
Verdict second_factor_remove(Flow *flow, UserRecord *user);
