#pragma once

/* One attempt to end a foothold, by asking logind or systemd. The shipped polkit rule allows the daemon's
 * user these calls. */

#include <systemd/sd-bus.h>

#include "authtokd/store/footholds.h"

typedef enum Outcome {
        OUTCOME_ENDED,
        OUTCOME_GONE, /* There was nothing of ours to end. */
        OUTCOME_FAILED,
} Outcome;

typedef struct Errand Errand;

struct Errand {
        /* Set by whoever sends it. */
        sd_bus *bus;
        const Foothold *foothold;
        bool force; /* For processes that were told to end, and may not have. */
        void (*done)(Errand *errand, Outcome outcome); /* Is called once, unless the errand is cancelled. */

        char failure[256];
        sd_bus_slot *call, *match;
        char *job, *systemd;
};

/* Each returns a negative errno if it could not be begun. */
int errand_end_login(Errand *errand);
int errand_end_processes(Errand *errand);
int errand_drop_sudo_tickets(Errand *errand);

void errand_cancel(Errand *errand);

/* For those three. Both return 0, as a handler of messages does. */
int errand_end(Errand *errand, Outcome outcome);
int errand_fail(Errand *errand, const char *whom, const sd_bus_error *error);
