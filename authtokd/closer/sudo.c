/* Only their owner or root can drop sudo's tickets, so a unit runs "sudo -K" as the owner. */

#include <inttypes.h>
#include <stdio.h>

#include "authtokd/closer/errand.h"
#include "common/macros.h"

#define SYSTEMD "org.freedesktop.systemd1"
#define SYSTEMD_PATH "/org/freedesktop/systemd1"

static int on_job_removed(sd_bus_message *signal, void *userdata, sd_bus_error *unused) {
        const char *job, *unit, *result;
        Errand *errand = userdata;

        /* Anybody can send us a signal. */
        if (!errand->job || !errand->systemd ||
            !streq(strempty(sd_bus_message_get_sender(signal)), errand->systemd) ||
            sd_bus_message_read(signal, "uoss", NULL, &job, &unit, &result) < 0 || !streq(job, errand->job))
                return 0;
        if (streq(result, "done"))
                return errand_end(errand, OUTCOME_ENDED);

        snprintf(errand->failure, sizeof errand->failure, "the job for %s ended as \"%s\"", unit, result);
        return errand_end(errand, OUTCOME_FAILED);
}

static int on_job(sd_bus_message *answer, void *userdata, sd_bus_error *unused) {
        const sd_bus_error *error = sd_bus_message_get_error(answer);
        Errand *errand = userdata;
        const char *job;

        if (error)
                return errand_fail(errand, "systemd", error);
        if (sd_bus_message_read(answer, "o", &job) > 0) {
                errand->job = strdup(job);
                errand->systemd = strdup(strempty(sd_bus_message_get_sender(answer)));
        }
        return 0;
}

int errand_drop_sudo_tickets(Errand *errand) {
        char unit[64];

        snprintf(unit, sizeof unit, "authtok-drop-sudo@%" PRIi64 ".service", errand->foothold->uid);
        int r = sd_bus_match_signal_async(errand->bus, &errand->match, SYSTEMD, SYSTEMD_PATH,
                                          SYSTEMD ".Manager", "JobRemoved", on_job_removed, NULL, errand);
        if (r < 0)
                return r;

        /* A start would be merged with a run that may have done its work already. */
        return sd_bus_call_method_async(errand->bus, &errand->call, SYSTEMD, SYSTEMD_PATH, SYSTEMD ".Manager",
                                        "RestartUnit", on_job, errand, "ss", unit, "replace");
}
