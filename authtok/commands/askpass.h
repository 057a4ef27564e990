#pragma once

#include "authtok/cli/command.h"

#define ASKPASS_NAME "authtok-askpass"

/* Answers "sudo -A" with an access token from the saved sign-in. */
Status askpass_run(void);
