#pragma once

/* Carries a request to one of a provider's endpoints. What the answer means is for the daemon to judge. */

#include "authtok-relay/job.h"

bool provider_ask(Job *job, const char *operation);
