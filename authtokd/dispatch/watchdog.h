#pragma once

/* Answers systemd's watchdog for as long as the loop and the writer both move. */

#include "authtokd/dispatch/dispatcher.h"

/* Tells systemd's watchdog, if there is one, that all is well, for as long as both the loop and the writer
 * move. The event loop owns what this makes. Returns 0 or -errno. */
int watchdog_start(sd_event *event, Dispatcher *dispatcher);
