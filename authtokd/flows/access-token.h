#pragma once

/* What an access token claims (RFC 7519). */

#include "authtokd/flows/flow.h"

Verdict access_token_make(Flow *flow, const SessionRecord *session, usec_t expires_at, Token *ret);

/* Checks the signature, the types of the claims and the issuer. in_store says that the store has the digest
 * of these very bytes. That proves that we signed them, so the signature need not be computed again. */
Verdict access_token_read(Flow *flow, const char *text, bool in_store, json_t **ret_claims);
