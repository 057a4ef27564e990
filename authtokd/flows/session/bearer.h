#pragma once

/* What the holder of a token may do with their own user and sessions. */

#include "authtokd/flows/session/revoke.h"

/* Starts the audit record and checks the token. A refused one counts against the origin, and whatever follows
 * a good one against its user. The second also counts the call. */
Verdict bearer_identify(Flow *flow, Event event, const char *access_token, Credential *ret);
Verdict bearer_admit(Flow *flow, Event event, const char *access_token, Credential *ret);

Verdict flow_get_own_user(Flow *flow, const char *access_token, UserRecord *ret);

/* Takes any token of the session, dead or alive, and says nothing of one that it does not know. */
Verdict flow_sign_out(Flow *flow, const char *secret, Revocation *ret);

Verdict flow_list_own_sessions(Flow *flow, const char *access_token, char ret_current[UUID_SIZE],
                               SessionVisitor *visit, void *userdata);
Verdict flow_revoke_own_session(Flow *flow, const char *access_token, const char *id, Revocation *ret);
Verdict flow_revoke_own_sessions(Flow *flow, const char *access_token, bool keep_current, Revocation *ret);
