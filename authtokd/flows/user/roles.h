#pragma once

/* The configuration gives each role its permissions. */

#include "authtokd/config/config.h"
#include "common/util/json.h"

bool roles_permit(const Config *config, const char *roles, const char *permission);

/* All their permissions, as an array. NULL if memory runs out. */
json_t *roles_permissions(const Config *config, const char *roles);
