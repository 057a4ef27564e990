#pragma once

/* Runs the clean-up flows: soon after every start, so also where the daemon is seldom up, and then at their
 * intervals. */

#include "authtokd/dispatch/dispatcher.h"

typedef struct CleanupJob CleanupJob;

CleanupJob *cleanup_job_new(sd_event *event, Dispatcher *dispatcher, const Context *context);

/* Call it after the dispatcher has finished its requests. */
void cleanup_job_free(CleanupJob *cleanup_job);

/* Has each chore done soon, and from then on at the intervals that are configured now. */
void cleanup_job_reconfigure(CleanupJob *cleanup_job);

/* Does not wait for the next round. */
void cleanup_job_clear_imports(CleanupJob *cleanup_job);
