#pragma once

#include "common/wire.h"
#include "pam_authtok/options.h"

/* Sends the packet to the daemon, and replaces it with the reply. It connects if fd is negative, and the
 * caller closes that. Returns 0 or -errno. */
int exchange(const Options *options, int *fd, WirePacket *packet);
