#pragma once

/* The daemon's connection to the system bus. It never blocks, and comes back whenever the bus does. */

#include "authtokd/jobs/closer/guest-closer.h"

typedef struct BusDoor BusDoor;

BusDoor *bus_door_new(sd_event *event, Dispatcher *dispatcher, Closer *closer, GuestCloser *guest_closer);

void bus_door_signal_reuse(BusDoor *door, const char *session_id);

/* Call it after the dispatcher and the closer have finished their requests. */
void bus_door_free(BusDoor *door);
