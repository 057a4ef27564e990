#pragma once

/* Runs each request where it has to run, and records how it ended. */

#include <systemd/sd-event.h>

#include "authtokd/request.h"

typedef struct Dispatcher Dispatcher;

/* The store is the event loop's connection. Both it and the realm must outlive the dispatcher. */
Dispatcher *dispatcher_new(sd_event *event, const Realm *realm, Store *store, const char *store_folder);

/* May call finish() before it returns. */
void dispatch(Dispatcher *dispatcher, Request *request);

/* Finishes the requests that are under way, and stores the rest of the audit trail. */
void dispatcher_free(Dispatcher *dispatcher);
