#pragma once

/* The running daemon. */

#include "authtokd/config/config.h"

/* Serves until it is told to stop. Takes the configuration. Returns an exit status from sysexits.h. */
int daemon_run(const Paths *paths, Config *config);
