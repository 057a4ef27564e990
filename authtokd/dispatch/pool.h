#pragma once

/* Threads that take requests off the event loop, each with its own connection to the store. Origins
 * take turns, and so do the users whose tokens they pass on, so one that sends many requests delays mostly
 * its own. */

#include <systemd/sd-event.h>

#include "authtokd/dispatch/request.h"

typedef struct Pool Pool;

typedef struct PoolSetup {
        const char *name, *store_folder; /* With a NULL folder, the threads have no store. */
        size_t n_threads, queue_max;
        void (*execute)(Request *request, Store *store,
                        void *userdata);                /* On a thread. The store may be NULL. */
        void (*done)(Request *request, void *userdata); /* On the loop. */
        void *userdata;
} PoolSetup;

Pool *pool_new(sd_event *event, const PoolSetup *setup);

/* Returns false if the queue is full, or half of it is this origin's, or an eighth this user's. To make room,
 * it may end a request of somebody who has more waiting, as VERDICT_BUSY. */
bool pool_submit(Pool *pool, Request *request);

/* Finishes what was submitted first. */
void pool_free(Pool *pool);

/* Threads that are too many from now on stay idle. */
void pool_resize(Pool *pool, size_t n_threads, size_t queue_max);

/* For how long it has been at work without taking up another request. */
usec_t pool_stuck_for(Pool *pool);
