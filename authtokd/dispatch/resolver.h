#pragma once

/* Looks up the Unix accounts that a request has asked for, off the event loop and by a deadline.
 *
 * A call into NSS cannot be interrupted, so the thread stays behind when its request gives up. Accounts that
 * are in /etc/passwd therefore have a thread of their own, and all who wait for one name share one call. */

#include <systemd/sd-event.h>

#include "authtokd/dispatch/request.h"

#define LOOKUP_DEADLINE_SECONDS 5

typedef struct Resolver Resolver;

typedef void ResolverDone(Request *request, void *userdata);

Resolver *resolver_new(sd_event *event, const Context *context, ResolverDone *done, void *userdata);

/* Answers all that is unasked in the request, and then calls done(), perhaps before it returns. */
void resolver_submit(Resolver *resolver, Request *request);

/* Whatever still waits has timed out. Call it only on the way out of the process. */
void resolver_free(Resolver *resolver);
