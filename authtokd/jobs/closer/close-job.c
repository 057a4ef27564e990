#include "authtokd/jobs/closer/close-job.h"

#include <errno.h>
#include <inttypes.h>
#include <stdio.h>
#include <systemd/sd-login.h>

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

/* sudo's tickets and polkit's authorizations can be dropped only by their owner, so a unit runs as the owner.
 */

#define SYSTEMD "org.freedesktop.systemd1"
#define SYSTEMD_PATH "/org/freedesktop/systemd1"

static int on_job_removed(sd_bus_message *signal, void *userdata, sd_bus_error *unused) {
        const char *job_path, *unit, *result;
        CloseJob *job = userdata;

        /* Anybody can send us a signal. */
        if (!job->job_path || !job->systemd ||
            !streq(strempty(sd_bus_message_get_sender(signal)), job->systemd) ||
            sd_bus_message_read(signal, "uoss", NULL, &job_path, &unit, &result) < 0 ||
            !streq(job_path, job->job_path))
                return 0;
        if (streq(result, "done"))
                return close_job_end(job, OUTCOME_ENDED);

        snprintf(job->failure, sizeof job->failure, "the job for %s ended as \"%s\"", unit, result);
        return close_job_end(job, OUTCOME_FAILED);
}

static int on_job(sd_bus_message *answer, void *userdata, sd_bus_error *unused) {
        const sd_bus_error *error = sd_bus_message_get_error(answer);
        CloseJob *job = userdata;
        const char *job_path;

        if (error)
                return close_job_end(job, close_job_explain(job, "systemd", error));
        if (sd_bus_message_read(answer, "o", &job_path) > 0) {
                job->job_path = strdup(job_path);
                job->systemd = strdup(strempty(sd_bus_message_get_sender(answer)));
        }
        return 0;
}

static Outcome run_unit(CloseJob *job, const char *template) {
        char unit[64];

        snprintf(unit, sizeof unit, "%s@%" PRIi64 ".service", template, job->resource->uid);
        int r = sd_bus_match_signal_async(job->bus, &job->match, SYSTEMD, SYSTEMD_PATH, SYSTEMD ".Manager",
                                          "JobRemoved", on_job_removed, NULL, job);

        /* A start would be merged with a run that may have done its work already. */
        if (r >= 0)
                r = sd_bus_call_method_async(job->bus, &job->call, SYSTEMD, SYSTEMD_PATH, SYSTEMD ".Manager",
                                             "RestartUnit", on_job, job, "ss", unit, "replace");
        return close_job_sent(job, r);
}

Outcome close_job_drop_sudo_tickets(CloseJob *job) {
        return run_unit(job, "authtok-drop-sudo");
}

Outcome close_job_drop_polkit(CloseJob *job) {
        _cleanup_(freep) char *session = NULL;

        /* polkit drops only what it keeps for a session. */
        if (sd_uid_get_display((uid_t) job->resource->uid, &session) < 0)
                return OUTCOME_ENDED;
        return run_unit(job, "authtok-drop-polkit");
}
