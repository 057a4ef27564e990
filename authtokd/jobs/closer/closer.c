#include "authtokd/jobs/closer/closer.h"

#include <stddef.h>
#include <stdio.h>

#include "authtokd/base/log.h"
#include "authtokd/flows/session/resources.h"
#include "authtokd/jobs/closer/close-job.h"
#include "common/util/text.h"

#define WAIT_MAX (2 * SECOND)
#define JOB_MAX (10 * SECOND)
/* The bus lets a connection wait for only so many answers at once. */
#define JOBS_AT_ONCE 32
#define RETRY_MIN (10 * MSEC)
#define RETRY_MAX (5 * SECOND)
/* A program can ignore SIGTERM and SIGHUP, and systemd would give it 90 s. */
#define KILL_AFTER (150 * MSEC)

typedef struct Watch {
        CloseJob job;
        Request request;
        Closer *closer;
        TAILQ_ENTRY(Watch) link;
        sd_event_source *timer;
        char id[RESOURCE_ID_SIZE];
        CloseCheck check;
        usec_t since, failing_since; /* Uptime. */
        bool being_checked, busy, queued, failure_audited;
} Watch;

typedef struct Wait {
        Closer *closer;
        TAILQ_ENTRY(Wait) link;
        sd_event_source *timer;
        Effects effects;
        ClosingTally tally;
        ClosingDone *done;
        void *userdata;
} Wait;

struct Closer {
        sd_event *event;
        Dispatcher *dispatcher;
        ResourceTable *resources;
        sd_bus *bus;
        size_t n_busy;
        TAILQ_HEAD(, Watch) watches;
        TAILQ_HEAD(, Wait) waits;
};

static bool concerns(const Effects *effects, const Watch *watch) {
        const Resource *resource = &watch->check.resource;

        FOREACH_EFFECT(effect, effects)
                if (effect->kind == EFFECT_REVOKED && streq(effect->revoked.user_id, resource->user_id) &&
                    (isempty(effect->revoked.session_id) ||
                     streq(effect->revoked.session_id, resource->session_id)))
                        return true;
        return false;
}

static bool is_on_first_try(const Watch *watch) {
        return (watch->being_checked || watch->busy || watch->queued) && !watch->job.force;
}

bool closer_is_busy_with(Closer *closer, const char *user_id) {
        FOREACH_SAFE(watch, &closer->watches)
                if (streq(watch->check.resource.user_id, user_id) && is_on_first_try(watch))
                        return true;
        return false;
}

/* Returns NULL unless something is known to be left of it. */
static const char *why_left(const Watch *watch) {
        if (is_on_first_try(watch))
                return watch->being_checked ? "the directory of Unix accounts has not answered yet"
                                            : "logind or systemd has not answered yet";

        bool all_told = watch->job.swept || watch->check.resource.audit_session <= 0;
        return watch->failing_since == 0 || (watch->job.force && all_told) ? NULL : watch->job.failure;
}

static void wait_end(Wait *wait) {
        FOREACH_SAFE(watch, &wait->closer->watches) {
                const char *why = concerns(&wait->effects, watch) ? why_left(watch) : NULL;

                if (!why)
                        continue;
                wait->tally.n_not_closed += watch->check.resource.kind == RESOURCE_LOGIN;
                TEXT_COPY(why, wait->tally.failure);
        }

        TAILQ_REMOVE(&wait->closer->waits, wait, link);
        sd_event_source_disable_unref(wait->timer);
        wait->done(&wait->tally, wait->userdata);
        free(wait);
}

static void end_finished_waits(Closer *closer) {
        FOREACH_SAFE(wait, &closer->waits) {
                bool finished = true;

                FOREACH_SAFE(watch, &closer->watches)
                        finished = finished && !(concerns(&wait->effects, watch) && is_on_first_try(watch));
                if (finished)
                        wait_end(wait);
        }
}

static int on_wait_over(sd_event_source *source, uint64_t time, void *wait) {
        wait_end(wait);
        return 0;
}

static void watch_free(Watch *watch) {
        TAILQ_REMOVE(&watch->closer->watches, watch, link);
        close_job_cancel(&watch->job);
        sd_event_source_disable_unref(watch->timer);
        free(watch);
}

static void watch_forget(Watch *watch) {
        resource_table_remove(watch->closer->resources, watch->id);
        watch_free(watch);
}

static void look_in(Watch *watch, usec_t delay) {
        sd_event_source_set_time_relative(watch->timer, (uint64_t) delay);
        sd_event_source_set_enabled(watch->timer, SD_EVENT_ONESHOT);
}

static usec_t clamp(usec_t value, usec_t min, usec_t max) {
        return value < min ? min : value > max ? max : value;
}

/* That flow needs nothing, so it has run when dispatch() returns. */
typedef struct Ending {
        Request request;
        const Watch *watch;
        const char *failure;
} Ending;

static Verdict run_record(Request *request) {
        const Ending *ending = (Ending *) request;

        return flow_record_ending(&request->flow, &ending->watch->check, ending->failure);
}

static void finish_record(Request *request, Verdict verdict) {
}

static void record(Watch *watch, const char *failure) {
        Ending ending = {
                { .flow.caller = caller_from_uid(getuid()), .run = run_record, .finish = finish_record },
                watch,
                failure
        };

        dispatch(watch->closer->dispatcher, &ending.request);
}

/* With NULL, a close job has failed. Otherwise none could be sent yet, which may last only a moment. */
static void retry(Watch *watch, const char *failure) {
        if (failure)
                TEXT_COPY(failure, watch->job.failure);
        watch->failing_since = watch->failing_since ?: clock_uptime();

        usec_t failing_for = clock_uptime() - watch->failing_since;
        if (!watch->failure_audited && !watch->job.force && (!failure || failing_for > SECOND)) {
                watch->failure_audited = true;
                record(watch, watch->job.failure);
        }
        look_in(watch, clamp(failing_for / 4, failure ? RETRY_MIN : SECOND, RETRY_MAX));
}

static void succeed(Watch *watch) {
        int64_t kind = watch->check.resource.kind;
        const char *part_left = watch->job.failure;

        record(watch, isempty(part_left) ? NULL : part_left);
        if (kind != RESOURCE_LOGIN && kind != RESOURCE_PROCESSES) {
                watch_forget(watch);
                return;
        }

        FOREACH_SAFE(wait, &watch->closer->waits) {
                if (!concerns(&wait->effects, watch))
                        continue;
                wait->tally.n_closed += kind == RESOURCE_LOGIN;
                if (!isempty(part_left))
                        TEXT_COPY(part_left, wait->tally.failure);
        }
        watch->job.force = true;
        watch->failing_since = 0;
        look_in(watch, KILL_AFTER);
}

static void take_outcome(Watch *watch, Outcome outcome) {
        if (outcome == OUTCOME_FAILED)
                retry(watch, NULL);
        else if (outcome == OUTCOME_GONE || watch->job.force)
                watch_forget(watch);
        else
                succeed(watch);
}

static void on_job_done(CloseJob *job, Outcome outcome) {
        Watch *watch = (Watch *) job;
        Closer *closer = watch->closer;

        watch->busy = false;
        closer->n_busy--;
        take_outcome(watch, outcome);
        end_finished_waits(closer);
}

static sd_bus *connect_bus(Closer *closer) {
        if (closer->bus && sd_bus_is_open(closer->bus) > 0)
                return closer->bus;

        closer->bus = sd_bus_close_unref(closer->bus);
        if (sd_bus_open_system(&closer->bus) < 0 ||
            sd_bus_attach_event(closer->bus, closer->event, SD_EVENT_PRIORITY_NORMAL) < 0)
                closer->bus = sd_bus_close_unref(closer->bus);
        return closer->bus;
}

static void start_job(Watch *watch) {
        static Outcome (*const jobs[])(CloseJob * job) = {
                [RESOURCE_LOGIN] = close_job_end_login,
                [RESOURCE_SUDO_TICKETS] = close_job_drop_sudo_tickets,
                [RESOURCE_PROCESSES] = close_job_end_processes,
                [RESOURCE_SUDO_PROMPT] = close_job_drop_sudo_tickets,
                [RESOURCE_POLKIT] = close_job_drop_polkit,
        };

        watch->job.bus = connect_bus(watch->closer);
        watch->job.failure[0] = 0;
        Outcome outcome = jobs[watch->check.resource.kind](&watch->job);
        if (outcome != OUTCOME_PENDING) {
                close_job_cancel(&watch->job);
                take_outcome(watch, outcome);
                return;
        }
        watch->busy = true;
        watch->closer->n_busy++;
        look_in(watch, JOB_MAX);
}

static void tell_of_polkit(const Watch *watch) {
        FOREACH_SAFE(wait, &watch->closer->waits)
                if (concerns(&wait->effects, watch) && wait->tally.polkit_keeps_for < watch->check.time_left)
                        wait->tally.polkit_keeps_for = watch->check.time_left;
}

static void end(Watch *watch) {
        const Resource *resource = &watch->check.resource;

        if (resource->kind == RESOURCE_POLKIT)
                tell_of_polkit(watch);

        if (resource->kind == RESOURCE_LOGIN && isempty(resource->logind_session) &&
            resource->audit_session <= 0)
                /* pam_systemd may be just about to make one. */
                retry(watch, resource->enclosed
                                     ? "it runs inside another login, and cannot be ended alone"
                                     : "the login has no logind session, so logind or pam_systemd is absent");
        else if (watch->closer->n_busy >= JOBS_AT_ONCE) {
                watch->queued = true;
                look_in(watch, RETRY_MIN);
        } else
                start_job(watch);
}

static Watch *watch_of(Request *request) {
        return (Watch *) (void *) ((char *) request - offsetof(Watch, request));
}

static Verdict run_check(Request *request) {
        Watch *watch = watch_of(request);

        return flow_check_resource(&request->flow, watch->id, &watch->check);
}

static void finish_check(Request *request, Verdict verdict) {
        Watch *watch = watch_of(request);
        Closer *closer = watch->closer;

        watch->being_checked = false;
        if (verdict == VERDICT_DIRECTORY_DOWN) {
                TEXT_COPY("the directory of Unix accounts does not answer", watch->job.failure);
                retry(watch, NULL);
        } else if (verdict != VERDICT_OK)
                look_in(watch, RETRY_MAX);
        else if (watch->check.decision == CLOSE_NOT_NEEDED)
                watch_forget(watch);
        else if (watch->check.decision == CLOSE_NOW)
                end(watch);
        else {
                /* Most logins are short. At least once a minute, since the clock can be set forward. */
                watch->failing_since = 0;
                look_in(watch, clamp(watch->check.time_left, 0,
                                     clamp(clock_uptime() - watch->since, SECOND, MINUTE)));
        }
        end_finished_waits(closer);
}

static void look(Watch *watch) {
        sd_event_source_set_enabled(watch->timer, SD_EVENT_OFF);
        watch->queued = false;
        watch->being_checked = true;
        watch->request = (Request){ .flow.caller = caller_from_uid(getuid()),
                                    .run = run_check,
                                    .finish = finish_check };
        dispatch(watch->closer->dispatcher, &watch->request);
}

static int on_timer(sd_event_source *source, uint64_t time, void *userdata) {
        Watch *watch = userdata;

        if (watch->busy)
                return close_job_end(
                        &watch->job,
                        close_job_explain(&watch->job, "logind or systemd",
                                          &SD_BUS_ERROR_MAKE_CONST(SD_BUS_ERROR_TIMEOUT, "no answer")));
        look(watch);
        return 0;
}

/* It is looked at once the loop is free, so that no login waits for that. */
static void start_watching(Closer *closer, const Resource *resource) {
        FOREACH_SAFE(other, &closer->watches)
                if (streq(other->id, resource->id))
                        return;

        Watch *watch = malloc(sizeof *watch);
        if (watch) {
                *watch = (Watch){ .job = { .event = closer->event,
                                           .resource = &watch->check.resource,
                                           .done = on_job_done },
                                  .closer = closer,
                                  .check.resource = *resource,
                                  .since = clock_uptime() };
                TEXT_COPY(resource->id, watch->id);
                TAILQ_INSERT_TAIL(&closer->watches, watch, link);
                if (sd_event_add_time_relative(closer->event, &watch->timer, CLOCK_BOOTTIME, RETRY_MIN, MSEC,
                                               on_timer, watch) >= 0)
                        return;
                watch_free(watch);
        }
        log_error("Out of memory: a login of session %s cannot be closed before a restart.",
                  resource->session_id);
}

void closer_notice(Closer *closer, const Effects *effects) {
        Resource added;

        FOREACH_EFFECT(effect, effects)
                if (effect->kind == EFFECT_NEW_RESOURCE &&
                    resource_table_find(closer->resources, effect->resource, &added))
                        start_watching(closer, &added);
        if (!effects_have(effects, EFFECT_REVOKED))
                return;

        /* All are marked first, so that no wait ends between two of them. */
        FOREACH_SAFE(watch, &closer->watches)
                if (concerns(effects, watch) && !watch->being_checked && !watch->busy && !watch->job.force)
                        watch->queued = true;
        FOREACH_SAFE(watch, &closer->watches)
                if (concerns(effects, watch) && watch->queued && !watch->job.force)
                        look(watch);
}

void closer_await(Closer *closer, const Effects *effects, ClosingDone *done, void *userdata) {
        Wait *wait = malloc(sizeof *wait);
        /* done() may free them. */
        Effects own = *effects;

        if (wait) {
                *wait = (Wait){ closer, .effects = own, .done = done, .userdata = userdata };
                TAILQ_INSERT_TAIL(&closer->waits, wait, link);
                (void) sd_event_add_time_relative(closer->event, &wait->timer, CLOCK_MONOTONIC, WAIT_MAX,
                                                  MSEC, on_wait_over, wait);
        } else
                done(&(ClosingTally){ .failure = "out of memory" }, userdata);

        closer_notice(closer, &own);
        end_finished_waits(closer);
}

Closer *closer_new(sd_event *event, Dispatcher *dispatcher, ResourceTable *resources) {
        _cleanup_(freep) Resource *all = NULL;
        size_t count;

        Closer *closer = resource_table_list(resources, NULL, &all, &count) == VERDICT_OK
                                 ? malloc(sizeof *closer)
                                 : NULL;
        if (!closer)
                return NULL;
        *closer = (Closer){ event, dispatcher, resources };
        TAILQ_INIT(&closer->watches);
        TAILQ_INIT(&closer->waits);

        for (size_t i = 0; i < count; i++)
                start_watching(closer, &all[i]);
        return closer;
}

void closer_free(Closer *closer) {
        if (!closer)
                return;
        FOREACH_SAFE(wait, &closer->waits)
                wait_end(wait);
        FOREACH_SAFE(watch, &closer->watches)
                watch_free(watch);
        sd_bus_close_unref(closer->bus);
        free(closer);
}
