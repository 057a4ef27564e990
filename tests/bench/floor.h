#pragma once

/* What the floor module and its server share. */

#include <sys/un.h>

static const struct sockaddr_un floor_address = { AF_UNIX, "/run/bench-floor.sock" };
