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

/* Ends a proof, in its transaction, once every factor has been checked. Until then the try counts against the
 * origin, and the user's earlier failures stand: a right password alone must not buy more guesses at another
 * factor. */
Verdict password_accept(Flow *flow, UserRecord *user);

/* Judges a new password by libpwquality and by the user's history, and hashes it. The current password is
 * NULL if it is not known. It is slow: call it before the transaction. */
Verdict password_prepare(Flow *flow, const UserRecord *user, const char *password, const char *current,
                         char ret_hash[PASSWORD_HASH_SIZE]);

/* Puts the hash in the record, and the one it replaces in the history. Ends a lockout, a reset, and the links
 * that a password made. */
Verdict password_replace(Flow *flow, UserRecord *user, const char *hash);
