#pragma once

/* Checking passwords, and setting them. All of it needs the hasher. */

#include "authtokd/flows/core/flow.h"

/* Refuses at once what is too long or past the origin's limit, and otherwise asks for the hasher. */
Verdict password_admit(Flow *flow, const char *password);

/* Checks a password under the lockout and the origin's limit. The candidate is NULL for a user who does not
 * exist, which takes as long. A refusal is committed. On success the transaction is left open, and ret is the
 * user as they are in it. */
Verdict password_prove(Flow *flow, const UserRecord *candidate, const char *password,
                       Transaction *transaction, UserRecord *ret);

/* The same where one prompt takes both factors. code points to the end of the answer that may be one, or is
 * NULL. It becomes NULL if the whole answer is the password. */
Verdict password_prove_before_code(Flow *flow, const UserRecord *candidate, const char *answer,
                                   const char **code, Transaction *transaction, UserRecord *ret);

/* Ends a proof, in its transaction, and charges the user's quota. Until then the try counts against the
 * origin. It clears the earlier failures only of a user who has no second factor: a right password alone must
 * not buy more guesses at a code. */
Verdict password_accept(Flow *flow, UserRecord *user);

/* Judges a new password by libpwquality and by the user's history, and hashes it. The current password is
 * NULL if it is not known. It is slow: call it before the transaction. */
Verdict password_prepare(Flow *flow, const UserRecord *user, const char *password, const char *current,
                         char ret_hash[PASSWORD_HASH_SIZE]);

/* Puts the hash in the record, and the one it replaces in the history. Ends a reset, the links that a
 * password made, and a lockout in which no wrong code has a part. */
Verdict password_replace(Flow *flow, UserRecord *user, const char *hash);
