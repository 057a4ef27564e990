#pragma once

/* Which user an identity at a provider belongs to. An equal email is never enough, and nothing here binds a
 * Unix account. All of it needs a transaction. */

#include "authtokd/flows/core/flow.h"

/* By issuer and subject, or else by the address that an administrator named. Or VERDICT_NOT_LINKED. */
Verdict identity_find_user(Flow *flow, const Provider *provider, const Identity *identity, UserRecord *ret);

/* Makes a user for it, if the configuration or polkit permits, and its email is nobody's. Or
 * VERDICT_NOT_LINKED. */
Verdict identity_add_user(Flow *flow, const Provider *provider, const Identity *identity, UserRecord *ret);

/* For a user who has just given their password. */
Verdict identity_link(Flow *flow, const Provider *provider, const Identity *identity, const UserRecord *user);

/* An administrator's: the first takes "PROVIDER:ADDRESS", and the second a provider's name or issuer. */
Verdict identity_await(Flow *flow, const UserRecord *user, const char *link);
Verdict identity_unlink(Flow *flow, const UserRecord *user, const char *provider);
