#pragma once

/* The ssh that authtok becomes has authtok for both its askpass program and its shell. As the first it
 * answers the password prompt; as the second it learns, from LocalCommand, that ssh is in. Whatever else ssh
 * runs, a jump host's ssh above all, gets the user's own environment back. */

#include "authtok/ssh/destination.h"

/* The first word of LocalCommand. The user's own command follows it. */
#define SSH_IS_IN "authtok-ssh-is-in"

#define METHOD_PASSWORD "password"
#define METHOD_INTERACTIVE "keyboard-interactive"

/* Sets up the environment of this process, which is about to become ssh. It holds no secret. The methods that
 * are named unattended get the token, and no answer from a person. */
Status ssh_helper_prepare(const Destination *destination, const char *unattended);

bool ssh_helper_is_wanted(void);
Status ssh_helper_run(int argc, char **argv);
