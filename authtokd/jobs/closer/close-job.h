#pragma once

/* One attempt to end a resource, by asking logind, systemd or authtok-end-login. The shipped polkit rule
 * allows the daemon's user the calls on the bus. */

#include <systemd/sd-bus.h>

#include "authtokd/state/resource-table.h"

typedef enum Outcome {
        OUTCOME_PENDING,
        OUTCOME_ENDED,
        OUTCOME_GONE, /* There was nothing of ours to end. */
        OUTCOME_FAILED,
} Outcome;

typedef struct CloseJob CloseJob;

struct CloseJob {
        /* Set by whoever sends it. */
        sd_event *event;
        sd_bus *bus; /* NULL if it is away. */
        const Resource *resource;
        bool force; /* For processes that were told to end, and may not have. */
        void (*done)(CloseJob *job, Outcome outcome); /* Is called once, unless the job is cancelled. */

        char failure[256]; /* Also with OUTCOME_ENDED, if only a part was. */
        sd_bus_slot *call, *match;
        char *job_path, *systemd;

        /* A login is ended in two ways at once. */
        Outcome by_logind, by_audit_session;
        sd_event_source *reply;
        bool swept; /* Its audit session has been ended, in this attempt or an earlier one. */
};

/* Each returns OUTCOME_PENDING, unless it is over at once. It does not call done() then. */
Outcome close_job_end_login(CloseJob *job);
Outcome close_job_end_processes(CloseJob *job);
Outcome close_job_drop_sudo_tickets(CloseJob *job);
Outcome close_job_drop_polkit(CloseJob *job);

void close_job_cancel(CloseJob *job);

/* The rest is for those four. */

/* Takes what a call of sd-bus returned. */
Outcome close_job_sent(CloseJob *job, int r);

Outcome close_job_explain(CloseJob *job, const char *whom, const sd_bus_error *error);

/* Returns 0, as a handler of messages does. */
int close_job_end(CloseJob *job, Outcome outcome);
