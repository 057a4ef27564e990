#include "authtokd/jobs/closer/close-job.h"

#include <errno.h>
#include <stdio.h>

#include "common/util/macros.h"
#include "common/util/text.h"

void errand_cancel(Errand *errand) {
        errand->call = sd_bus_slot_unref(errand->call);
        errand->match = sd_bus_slot_unref(errand->match);
        errand->reply = sd_event_source_disable_unref(errand->reply);
        free(TAKE(errand->job));
        free(TAKE(errand->systemd));
}

int errand_end(Errand *errand, Outcome outcome) {
        errand_cancel(errand);
        errand->done(errand, outcome);
        return 0;
}

Outcome errand_sent(Errand *errand, int r) {
        if (r >= 0)
                return OUTCOME_PENDING;
        snprintf(errand->failure, sizeof errand->failure, "the system bus is away (%s)",
                 strerror(errand->bus ? -r : ENOTCONN));
        return OUTCOME_FAILED;
}

Outcome errand_explain(Errand *errand, const char *whom, const sd_bus_error *error) {
        bool refused = sd_bus_error_has_names(error, SD_BUS_ERROR_ACCESS_DENIED,
                                              SD_BUS_ERROR_INTERACTIVE_AUTHORIZATION_REQUIRED);
        char failure[sizeof errand->failure];

        snprintf(failure, sizeof failure,
                 refused ? "%s refused, so polkit or authtok's rule for it is missing (%s)"
                         : "%s is absent or has failed (%s)",
                 whom, error->message ?: error->name);
        TEXT_ESCAPE(failure, errand->failure);
        return OUTCOME_FAILED;
}
