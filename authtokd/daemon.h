#pragma once

#include "authtokd/config/config.h"

typedef struct Paths {
        const char *config, *state, *marks, *socket, *relay_socket;
} Paths;

/* Serves until it is told to stop. Takes the configuration. Returns an exit status from sysexits.h. */
int daemon_run(const Paths *paths, Config *config);
