#pragma once

/* What a user's name, email and roles may be. Nothing here touches the store. */

#include "authtokd/config/config.h"
#include "authtokd/flows/core/flow.h"
#include "common/util/json.h"

/* Starts the record of a user who is bound to nothing. */
Verdict profile_new(Flow *flow, const char *name, UserRecord *ret);

/* An empty email removes it. One that differs from the old is neither verified nor vouched for. */
Verdict profile_set_email(Flow *flow, UserRecord *user, const char *email);
Verdict profile_require_email(Flow *flow, UserRecord *user, const char *email);

Verdict profile_add_roles(Flow *flow, UserRecord *user, const char *roles);

/* The configuration gives each role its permissions. */

bool roles_permit(const Config *config, const char *roles, const char *permission);

/* All their permissions, as an array. NULL if memory runs out. */
json_t *roles_permissions(const Config *config, const char *roles);
