#pragma once

/* Replaces this process with the real ssh, set up to ask us for the token. */

#include "authtok/ssh/destination.h"

/* Becomes ssh, so that its terminal, signals, output and exit status are its own. With a destination, ssh is
 * set up to use the saved token. Returns only if it fails. */
Status ssh_launch(char *const *arguments, const Destination *destination);
