#pragma once

/* Watches every guest that is not closed, and has flow_check_guest() close it when its last session ends,
 * however many tries that takes. It runs on the loop. */

#include "authtokd/flows/admin/guests.h"
#include "authtokd/jobs/closer/closer.h"

typedef struct GuestCloser GuestCloser;

GuestCloser *guest_closer_new(sd_event *event, Dispatcher *dispatcher, Closer *closer, const char *registry);

/* Ends the waits. Call it after the dispatcher has finished its requests. */
void guest_closer_free(GuestCloser *guest_closer);

void guest_closer_notice(GuestCloser *guest_closer, const Effects *effects);

/* The failure is empty if all is as it should be. The check is NULL if it has not ended in time. */
typedef void GuestCheckDone(const char *name, const GuestCheck *check, const char *failure, void *userdata);

/* Call it just before guest_closer_notice() is, with the same effects. Returns false if they concern no
 * guest. Otherwise it calls done() later, when the first try has ended. */
bool guest_closer_await(GuestCloser *guest_closer, const Effects *effects, GuestCheckDone *done,
                        void *userdata);
