#include "authtokd/closer/errand.h"

#include <stdio.h>

#include "common/macros.h"
#include "common/text.h"

void errand_cancel(Errand *errand) {
        errand->call = sd_bus_slot_unref(errand->call);
        errand->match = sd_bus_slot_unref(errand->match);
        free(TAKE(errand->job));
        free(TAKE(errand->systemd));
}

int errand_end(Errand *errand, Outcome outcome) {
        errand_cancel(errand);
        errand->done(errand, outcome);
        return 0;
}

int errand_fail(Errand *errand, const char *whom, const sd_bus_error *error) {
        bool refused = sd_bus_error_has_names(error, SD_BUS_ERROR_ACCESS_DENIED,
                                              SD_BUS_ERROR_INTERACTIVE_AUTHORIZATION_REQUIRED);
        char failure[sizeof errand->failure];

        snprintf(failure, sizeof failure,
                 refused ? "%s refused, so polkit or authtok's rule for it is missing (%s)"
                         : "%s is absent or has failed (%s)",
                 whom, error->message ?: error->name);
        TEXT_ESCAPE(failure, errand->failure);
        return errand_end(errand, OUTCOME_FAILED);
}
