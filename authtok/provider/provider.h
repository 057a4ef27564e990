#pragma once

/* Takes a person through a provider's sign-in: in their browser if there is one, else by a code to enter. */

#include "authtok/cli/command.h"

/* The options are those of Login. With a name, it asks for that user's password, and links the two. */
Status provider_sign_in(const char *provider, const char *name, bool device, json_t *options,
                        json_t **ret_grant);
