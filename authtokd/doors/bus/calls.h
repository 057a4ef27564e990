#pragma once

/* Method calls that are under way: who sent each, what polkit says, and the reply. */

#include <systemd/sd-bus.h>

#include "authtokd/doors/bus/method.h"
#include "authtokd/jobs/closer/guest-closer.h"

typedef struct BusCalls BusCalls;

BusCalls *bus_calls_new(Dispatcher *dispatcher, Closer *closer, GuestCloser *guest_closer);

/* Call it after the dispatcher has finished its requests. */
void bus_calls_free(BusCalls *calls);

/* Returns as an sd-bus method handler does. */
int bus_calls_start(BusCalls *calls, const Interface *interface, const Method *method,
                    sd_bus_message *message, sd_bus_error *error);

/* A bus that has restarted gives the same unique names to other callers. */
void bus_calls_forget_peers(BusCalls *calls);
