/* sudo's tickets and polkit's authorizations can be dropped only by their owner, so a unit runs as the owner.
 */

#include <inttypes.h>
#include <stdio.h>
#include <systemd/sd-login.h>

#include "authtokd/jobs/closer/close-job.h"
#include "common/util/macros.h"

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
                return errand_end(errand, errand_explain(errand, "systemd", error));
        if (sd_bus_message_read(answer, "o", &job) > 0) {
                errand->job = strdup(job);
                errand->systemd = strdup(strempty(sd_bus_message_get_sender(answer)));
        }
        return 0;
}

static Outcome run_unit(Errand *errand, const char *template) {
        char unit[64];

        snprintf(unit, sizeof unit, "%s@%" PRIi64 ".service", template, errand->foothold->uid);
        int r = sd_bus_match_signal_async(errand->bus, &errand->match, SYSTEMD, SYSTEMD_PATH,
                                          SYSTEMD ".Manager", "JobRemoved", on_job_removed, NULL, errand);

        /* A start would be merged with a run that may have done its work already. */
        if (r >= 0)
                r = sd_bus_call_method_async(errand->bus, &errand->call, SYSTEMD, SYSTEMD_PATH,
                                             SYSTEMD ".Manager", "RestartUnit", on_job, errand, "ss", unit,
                                             "replace");
        return errand_sent(errand, r);
}

Outcome errand_drop_sudo_tickets(Errand *errand) {
        return run_unit(errand, "authtok-drop-sudo");
}

Outcome errand_drop_polkit(Errand *errand) {
        _cleanup_(freep) char *session = NULL;

        /* polkit drops only what it keeps for a session. */
        if (sd_uid_get_display((uid_t) errand->foothold->uid, &session) < 0)
                return OUTCOME_ENDED;
        return run_unit(errand, "authtok-drop-polkit");
}
