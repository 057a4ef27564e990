#pragma once

/* Runs the clean-up flows: soon after every start, so also where the daemon is seldom up, and then at their
 * intervals. */

#include "authtokd/dispatch/dispatcher.h"

typedef struct Janitor Janitor;

Janitor *janitor_new(sd_event *event, Dispatcher *dispatcher, const Realm *realm);

/* Call it after the dispatcher has finished its requests. */
void janitor_free(Janitor *janitor);

/* Has each chore done soon, and from then on at the intervals that are configured now. */
void janitor_reconfigure(Janitor *janitor);

/* Does not wait for the next round. */
void janitor_clear_imports(Janitor *janitor);
