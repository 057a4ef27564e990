#include "authtokd/jobs/closer/close-job.h"

#include <errno.h>
#include <stdio.h>

#include "common/util/macros.h"
#include "common/util/text.h"

void close_job_cancel(CloseJob *job) {
        job->call = sd_bus_slot_unref(job->call);
        job->match = sd_bus_slot_unref(job->match);
        job->reply = sd_event_source_disable_unref(job->reply);
        free(TAKE(job->job_path));
        free(TAKE(job->systemd));
}

int close_job_end(CloseJob *job, Outcome outcome) {
        close_job_cancel(job);
        job->done(job, outcome);
        return 0;
}

Outcome close_job_sent(CloseJob *job, int r) {
        if (r >= 0)
                return OUTCOME_PENDING;
        snprintf(job->failure, sizeof job->failure, "the system bus is away (%s)",
                 strerror(job->bus ? -r : ENOTCONN));
        return OUTCOME_FAILED;
}

Outcome close_job_explain(CloseJob *job, const char *whom, const sd_bus_error *error) {
        bool refused = sd_bus_error_has_names(error, SD_BUS_ERROR_ACCESS_DENIED,
                                              SD_BUS_ERROR_INTERACTIVE_AUTHORIZATION_REQUIRED);
        char failure[sizeof job->failure];

        snprintf(failure, sizeof failure,
                 refused ? "%s refused, so polkit or authtok's rule for it is missing (%s)"
                         : "%s is absent or has failed (%s)",
                 whom, error->message ?: error->name);
        TEXT_ESCAPE(failure, job->failure);
        return OUTCOME_FAILED;
}
