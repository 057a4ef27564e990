#pragma once

/* Runs each request where it has to run, and records how it ended. */

#include <systemd/sd-event.h>

#include "authtokd/dispatch/request.h"

typedef struct Dispatcher Dispatcher;

/* The store is the event loop's connection. Both it and the context must outlive the dispatcher. */
Dispatcher *dispatcher_new(sd_event *event, const Context *context, Store *store, const char *store_folder);

/* May call finish() before it returns. */
void dispatch(Dispatcher *dispatcher, Request *request);

/* Runs it on this thread, for while the loop is not running. It calls no finish(). */
Verdict dispatch_and_wait(Dispatcher *dispatcher, Request *request);

/* Is told, on the loop, how each request ended, whichever door it came through. */
typedef void Observer(const Report *report, const Caller *caller, Verdict verdict, void *userdata);
void dispatcher_set_observer(Dispatcher *dispatcher, Observer *observer, void *userdata);

/* Follows a change of the context's configuration. */
void dispatcher_reconfigure(Dispatcher *dispatcher);

/* For how long the writer has been at one request. */
usec_t dispatcher_stuck_for(Dispatcher *dispatcher);

/* Finishes the requests that are under way, and stores the rest of the audit trail. */
void dispatcher_free(Dispatcher *dispatcher);
