#pragma once

/* Spending a refresh token for its successor, and noticing one that is spent twice. */

#include "authtokd/flows/session/grant.h"

/* Trades a refresh token for its successor and a new access token. */
Verdict flow_refresh(Flow *flow, const char *secret, Grant *ret);

/* The steps of a rotation, for either door. */

/* Checks a refresh token. One that was spent before means that two parties hold the family, so unless it is
 * a retry its session is revoked, and that is committed. Only then is the quota looked at. */
Verdict refresh_check(Flow *flow, Transaction *transaction, Credential *credential);

/* Retires all of the session's tokens, and gives it a new expiry. The successor is still to be added. */
Verdict refresh_spend(Flow *flow, const TokenRecord *token, SessionRecord *session);

/* See rotate.h. */
bool token_is_on_offer(const TokenRecord *token);
