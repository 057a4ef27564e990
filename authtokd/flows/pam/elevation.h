#pragma once

/* su, sudo and polkit raise the rights of somebody who is logged in already. What they run is no login, and
 * never ends with their token. What they remember, so as not to ask again, does. */

#include "authtokd/flows/pam/authenticate.h"

/* Records what the service may remember of a token that is accepted. */
Verdict elevation_begin(Flow *flow, const Attempt *attempt, const Credential *credential);

/* At the account stage. polkit's time runs from there, and a second factor may have come between. */
Verdict elevation_confirm(Flow *flow, const Attempt *attempt, const SessionRecord *session,
                          const UserRecord *user);

/* At the session stage of a token that still stands. sudo has written its ticket by then. */
void elevation_open(Flow *flow, const Attempt *attempt);
