#pragma once

/* What the dispatcher runs. */

#include <sys/queue.h>

#include "authtokd/flows/core/flow.h"

/* For a TAILQ whose entry is called link. Goes on even if the body frees the element. */
#define FOREACH_SAFE(element, list)                                                      \
        for (__typeof__(TAILQ_FIRST(list))(element) = TAILQ_FIRST(list), element##_next; \
             (element) && (element##_next = TAILQ_NEXT(element, link), true); (element) = element##_next)

/* One flow on its way from a door and back. A door puts this first in a structure of its own. */
typedef struct Request Request;

struct Request {
        Flow flow; /* The door sets the caller. */

        /* Runs the flow, perhaps more than once, on any thread. */
        Verdict (*run)(Request *request);

        /* Is called once, on the event loop, and may free the request or dispatch it again. */
        void (*finish)(Request *request, Verdict verdict);

        /* Is called on the event loop when a directory is slow to answer. May be NULL. */
        void (*delayed)(Request *request);

        AccountAnswers accounts;
        Verdict verdict;
        Worker worker;            /* The one that has it now. Only the event loop touches this. */
        usec_t began_at;          /* Uptime. */
        uint64_t turn;            /* Its place in a pool's queue. */
        char sender[ORIGIN_SIZE]; /* Its origin there: a whole IPv6 network is one. */
        TAILQ_ENTRY(Request) link;
};
