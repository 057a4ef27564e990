#pragma once

#include "common/wire.h"
#include "pam_authtok/options.h"

/* Sends the packet to the daemon, and replaces it with the reply. Returns 0 or -errno. */
int exchange(const Options *options, int timeout_ms, WirePacket *packet);
