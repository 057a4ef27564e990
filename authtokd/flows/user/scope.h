#pragma once

/* A scope is a set of words. Each names a group from the configuration, or else one PAM service. Groups are
 * looked up when a token is used, so a change to one applies to tokens already issued. */

#include "authtokd/flows/core/flow.h"

/* NULL gives the default scope. */
Verdict scope_parse(Flow *flow, const char *input, char ret[SCOPE_SIZE]);

bool scope_opens(const Config *config, const char *scope, const char *service, const Caller *caller);

/* What a user gets by signing in: what they ask for if they may have it, and for NULL the default. */
Verdict scope_for_sign_in(Flow *flow, const UserRecord *user, const char *input, char ret[SCOPE_SIZE]);

/* The part of a scope that the user could also get by signing in. */
void scope_within_sign_in(const Config *config, const UserRecord *user, const char *scope,
                          char ret[SCOPE_SIZE]);

/* Whether the user could, by signing in now, get a scope that opens the service. */
bool sign_in_scope_opens(const Config *config, const UserRecord *user, const char *service,
                         const Caller *caller);

/* Refuses a sign-in that gave no second factor, where the configuration demands one. */
Verdict service_check_second_factor(Flow *flow, const char *service, bool was_given);

bool service_is_in(const Flow *flow, const char *groups, const char *service);

/* Whether it raises the rights of somebody who is logged in already, and so opens no login. */
static inline bool service_elevates(const Flow *flow, const char *service) {
        return service_is_in(flow, "su sudo polkit", service);
}
