#pragma once

/* A scope is a set of words. Each names a group from the configuration, or else one PAM service. Groups are
 * looked up when a token is used, so a change to one applies to tokens already issued. */

#include "authtokd/flows/flow.h"

/* NULL gives the default scope. */
Verdict scope_parse(Flow *flow, const char *input, char ret[SCOPE_SIZE]);

bool scope_opens(const Config *config, const char *scope, const char *service, const Caller *caller);
