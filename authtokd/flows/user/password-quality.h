#pragma once

/* Whether a new password is good enough, by libpwquality. */

#include "authtokd/flows/core/flow.h"

/* Asks libpwquality, under the machine's pwquality.conf(5), and passes its reason on. */
Verdict password_check_quality(Flow *flow, const char *password, const char *name);

/* Under "gecoscheck" the library looks the Unix account up itself, and would hang with its directory. This
 * asks first. A flow calls it early if it does anything before the check that must not be done twice. */
Verdict password_quality_prefetch(Flow *flow, const char *name);
