#pragma once

/* An administrator makes a token. */

#include "authtokd/flows/session/grant.h"

/* Gives an administrator a token for a Unix account, whose user is made on first use. */
Verdict flow_issue(Flow *flow, const char *name, const SessionOptions *options, Grant *ret);
