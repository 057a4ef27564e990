#pragma once

/* A user who is signed in changes their password. */

#include "authtokd/flows/session/grant.h"

/* Sets the password, ends every session of the user's, and opens one in place of the caller's. */
Verdict flow_change_password(Flow *flow, const char *access_token, const char *current, const char *password,
                             Grant *ret);
