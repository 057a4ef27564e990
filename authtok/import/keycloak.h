#pragma once

/* Keycloak keeps a hash in parts, as JSON inside the strings of a user's "credentials". */

#include "authtok/import/draft.h"

/* Gives such a user the members "hash" and "roles" in place of Keycloak's, and leaves any other as it is. A
 * password that cannot be put together is the row's fault. */
Status keycloak_translate(json_t *user, Draft *draft);
