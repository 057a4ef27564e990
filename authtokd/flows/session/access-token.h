#pragma once

/* What an access token claims (RFC 7519). */

#include "authtokd/flows/core/flow.h"

const char *session_audience(const Flow *flow, const SessionRecord *session);

Verdict access_token_make(Flow *flow, const SessionRecord *session, const UserRecord *user, usec_t expires_at,
                          Token *ret);

/* Sets email, email_verified, roles and permissions as they are now. */
bool claims_set_profile(const Flow *flow, json_t *claims, const UserRecord *user);

/* Checks the signature, the types of the claims and the issuer. in_store says that the store has the digest
 * of these very bytes. That proves that we signed them, so the signature need not be computed again. */
Verdict access_token_read(Flow *flow, const char *text, bool in_store, json_t **ret_claims);
