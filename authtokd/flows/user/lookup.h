#pragma once

/* Finding the user or session that a caller names. A uid is enough for one's own. Anybody else's takes
 * authorization first, so that a refusal does not tell whether it exists. */

#include "authtokd/flows/core/flow.h"

/* Checks no authorization. */
Verdict lookup_user(Flow *flow, const char *name, UserRecord *ret);

/* With a message for an administrator. */
Verdict lookup_refuse_disabled(Flow *flow, const UserRecord *user);

/* Checks no authorization, and leaves no message. */
Verdict lookup_email(Flow *flow, const char *email, UserRecord *ret);

/* As at a sign-in: checks no authorization, and leaves no message. A name comes before an email, which its
 * user may have chosen. */
Verdict lookup_name_or_email(Flow *flow, const char *name_or_email, UserRecord *ret);

/* An empty name means the caller's own user. */
Verdict lookup_own_or_authorized(Flow *flow, const char *name, Action action, UserRecord *ret);

/* The ID may be cut short, if only one session that is not yet revoked starts that way. */
Verdict lookup_session(Flow *flow, const char *id, SessionRecord *ret, UserRecord *ret_user);
