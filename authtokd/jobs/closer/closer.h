#pragma once

/* Watches every resource, and ends those that flow_check_resource() says must end, however many tries that
 * takes. It runs on the loop, with a connection to the bus of its own. */

#include "authtokd/dispatch/dispatcher.h"

typedef struct Closer Closer;

Closer *closer_new(sd_event *event, Dispatcher *dispatcher, ResourceTable *resources);

/* Ends the waits. What is left to close is taken up again at the next start. */
void closer_free(Closer *closer);

/* Acts on the resources that a flow added, and on what it revoked. */
void closer_notice(Closer *closer, const Effects *effects);

/* Whether the first try at one of this user's resources is under way. */
bool closer_is_busy_with(Closer *closer, const char *user_id);

typedef struct ClosingTally {
        int64_t n_closed, n_not_closed; /* Logins. */
        usec_t polkit_keeps_for;        /* What it cannot be made to drop. */
        char failure[256];              /* Why something, of any kind, is not yet ended. */
} ClosingTally;

typedef void ClosingDone(const ClosingTally *tally, void *userdata);

/* As closer_notice(), and tells how the first tries went, within 2 s. May call done() before it returns. */
void closer_await(Closer *closer, const Effects *effects, ClosingDone *done, void *userdata);
