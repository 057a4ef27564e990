#pragma once

/* The checks that every token passes, at either door. */

#include "authtokd/flows/flow.h"

/* Finds what a token stands for, alive or not. Only what the store holds is found, so not even the signing
 * key makes a token. ret_claims may be NULL, and is set only for an access token. */
Verdict credential_find(Flow *flow, const char *secret, Credential *ret, json_t **ret_claims);

/* Whether the token, its session and its user are all still good, for this caller. */
Verdict credential_check(Flow *flow, const Credential *credential);

/* The part of that which an administrator can take back. */
Verdict session_check_standing(const SessionRecord *session, const UserRecord *user);
