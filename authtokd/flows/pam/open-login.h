#pragma once

/* The stages of a login after its token was accepted. */

#include "authtokd/flows/pam/authenticate.h"

/* Whether a login that a session admitted may go on. Its token may have expired or been used up since. */
Verdict flow_confirm(Flow *flow, const Attempt *attempt, const char *session_id);

/* Confirms the login and records it, in one step on the loop. So a revocation either refuses it or finds it.
 */
Verdict flow_open_login(Flow *flow, const Attempt *attempt, const char *session_id);

/* The last chance to learn the login's logind session, which lasts while anything in it runs. */
Verdict flow_close_login(Flow *flow, const Attempt *attempt);
