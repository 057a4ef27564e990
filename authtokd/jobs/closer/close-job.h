#pragma once

/* One attempt to end a foothold, by asking logind, systemd or authtok-end-login. The shipped polkit rule
 * allows the daemon's user the calls on the bus. */

#include <systemd/sd-bus.h>

#include "authtokd/state/resource-table.h"

typedef enum Outcome {
        OUTCOME_PENDING,
        OUTCOME_ENDED,
        OUTCOME_GONE, /* There was nothing of ours to end. */
        OUTCOME_FAILED,
} Outcome;

typedef struct Errand Errand;

struct Errand {
        /* Set by whoever sends it. */
        sd_event *event;
        sd_bus *bus; /* NULL if it is away. */
        const Foothold *foothold;
        bool force; /* For processes that were told to end, and may not have. */
        void (*done)(Errand *errand, Outcome outcome); /* Is called once, unless the errand is cancelled. */

        char failure[256]; /* Also with OUTCOME_ENDED, if only a part was. */
        sd_bus_slot *call, *match;
        char *job, *systemd;

        /* A login is ended in two ways at once. */
        Outcome by_logind, by_audit_session;
        sd_event_source *reply;
        bool swept; /* Its audit session has been ended, in this attempt or an earlier one. */
};

/* Each returns OUTCOME_PENDING, unless it is over at once. It does not call done() then. */
Outcome errand_end_login(Errand *errand);
Outcome errand_end_processes(Errand *errand);
Outcome errand_drop_sudo_tickets(Errand *errand);
Outcome errand_drop_polkit(Errand *errand);

void errand_cancel(Errand *errand);

/* The rest is for those four. */

/* Takes what a call of sd-bus returned. */
Outcome errand_sent(Errand *errand, int r);

Outcome errand_explain(Errand *errand, const char *whom, const sd_bus_error *error);

/* These return 0, as a handler of messages does. */
int errand_end(Errand *errand, Outcome outcome);
int errand_hear_from_logind(Errand *errand, Outcome outcome);

Outcome errand_end_logind_session(Errand *errand);
