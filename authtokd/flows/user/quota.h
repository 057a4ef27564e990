#pragma once

/* How much a session, and a user, may add to the store. A spent token is kept until it expires, so that its
 * reuse is noticed, and an audit entry for longer. So it is refreshes and sign-ins that are bounded.
 *
 * A quota is a token bucket, stored as the time at which it will be whole again. Each charge puts that time
 * off by the window over the limit, and none is left while it is a whole window away. */

#include "authtokd/flows/core/flow.h"

/* Refuses if the session or its user has none left. */
Verdict quota_check(Flow *flow, const SessionRecord *session, const UserRecord *user);

/* Charges both, even beyond their limits. It stores the user's part, and leaves the session to the caller. */
Verdict quota_charge(Flow *flow, SessionRecord *session, UserRecord *user);

/* For a sign-in: checks and charges the user's. It may go a tenth beyond the limit, so that stolen tokens
 * cannot keep the owner from signing in and changing the password. */
Verdict quota_take(Flow *flow, UserRecord *user);
