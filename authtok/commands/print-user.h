#pragma once

#include "authtok/cli/output.h"

/* How one user is shown. */
Status print_user(const Invocation *invocation, json_t *user);
