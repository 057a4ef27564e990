#pragma once

/* The checks that every token passes, at either door. */

#include "authtokd/flows/core/flow.h"

/* Finds what a token stands for, alive or not. Only what the store holds is found, so not even the signing
 * key makes a token. */
Verdict credential_lookup(Flow *flow, const char *secret, Credential *ret);

/* The same, and checks an access token's key and claims. ret_claims may be NULL, and is set only for an
 * access token. */
Verdict credential_find(Flow *flow, const char *secret, Credential *ret, json_t **ret_claims);

/* Whether the token, its session and its user are all still good, for this caller. The skew prolongs an
 * access token, but never beyond its session's deadline. */
Verdict credential_check(Flow *flow, const Credential *credential, usec_t skew);

/* On the bus. An issued token stands for a Unix account; a sign-in stands for a user, who needs none. */
Verdict credential_check_binding(Flow *flow, const Credential *credential);

/* Finds and checks an access token that is given as proof of who is calling. */
Verdict credential_of_bearer(Flow *flow, const char *secret, Credential *ret);

/* The part of the check that an administrator can take back. */
Verdict session_check_standing(const SessionRecord *session, const UserRecord *user);
