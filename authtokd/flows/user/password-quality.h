#pragma once

/* Whether a new password is good enough, by libpwquality. */

#include "authtokd/flows/core/flow.h"

/* Asks libpwquality, under the machine's pwquality.conf(5), and passes its reason on. */
Verdict password_check_quality(Flow *flow, const char *password, const char *name);
