#pragma once

/* Sees each code that was asked for into the mail, after the caller has had its reply, and tries again while
 * the server cannot take it. A letter holds its code, so it waits in memory only, and a restart loses it. */

#include "authtokd/dispatch/dispatcher.h"

typedef struct Postman Postman;

Postman *postman_new(sd_event *event, Dispatcher *dispatcher);

/* Call it after the dispatcher has finished its requests. */
void postman_free(Postman *postman);

void postman_take(Postman *postman, const Order *order, const Caller *caller);
