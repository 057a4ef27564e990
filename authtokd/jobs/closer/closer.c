#include "authtokd/jobs/closer/closer.h"

#include <stddef.h>
#include <stdio.h>

#include "authtokd/base/log.h"
#include "authtokd/flows/session/resources.h"
#include "authtokd/jobs/closer/close-job.h"
#include "common/util/text.h"

#define WAIT_MAX (2 * SECOND)
#define ERRAND_MAX (10 * SECOND)
/* The bus lets a connection wait for only so many answers at once. */
#define ERRANDS_AT_ONCE 32
#define RETRY_MIN (10 * MSEC)
#define RETRY_MAX (5 * SECOND)
/* A program can ignore SIGTERM and SIGHUP, and systemd would give it 90 s. */
#define KILL_AFTER (150 * MSEC)

typedef struct Watch {
        Errand errand;
        Request judging;
        Closer *closer;
        TAILQ_ENTRY(Watch) link;
        sd_event_source *timer;
        char id[FOOTHOLD_ID_SIZE];
        Judgement judgement;
        usec_t since, failing_since; /* Uptime. */
        bool being_judged, busy, queued, failure_audited;
} Watch;

typedef struct Wait {
        Closer *closer;
        TAILQ_ENTRY(Wait) link;
        sd_event_source *timer;
        Revoked revoked;
        ClosingTally tally;
        ClosingDone *done;
        void *userdata;
} Wait;

struct Closer {
        sd_event *event;
        Dispatcher *dispatcher;
        Footholds *footholds;
        sd_bus *bus;
        size_t n_busy;
        TAILQ_HEAD(, Watch) watches;
        TAILQ_HEAD(, Wait) waits;
};

/* Goes on even if the body frees the element. */
#define FOREACH_SAFE(element, list)                                                      \
        for (__typeof__(TAILQ_FIRST(list))(element) = TAILQ_FIRST(list), element##_next; \
             (element) && (element##_next = TAILQ_NEXT(element, link), true); (element) = element##_next)

static bool concerns(const Revoked *revoked, const Watch *watch) {
        const Foothold *foothold = &watch->judgement.foothold;

        return streq(revoked->user_id, foothold->user_id) &&
               (isempty(revoked->session_id) || streq(revoked->session_id, foothold->session_id));
}

static bool is_on_first_try(const Watch *watch) {
        return (watch->being_judged || watch->busy || watch->queued) && !watch->errand.force;
}

/* Returns NULL unless something is known to be left of it. */
static const char *why_left(const Watch *watch) {
        if (is_on_first_try(watch))
                return watch->being_judged ? "the directory of Unix accounts has not answered yet"
                                           : "logind or systemd has not answered yet";

        bool all_told = watch->errand.swept || watch->judgement.foothold.audit_session <= 0;
        return watch->failing_since == 0 || (watch->errand.force && all_told) ? NULL : watch->errand.failure;
}

static void wait_end(Wait *wait) {
        FOREACH_SAFE(watch, &wait->closer->watches) {
                const char *why = concerns(&wait->revoked, watch) ? why_left(watch) : NULL;

                if (!why)
                        continue;
                wait->tally.n_not_closed += watch->judgement.foothold.kind == FOOTHOLD_LOGIN;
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
                        finished = finished && !(concerns(&wait->revoked, watch) && is_on_first_try(watch));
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
        errand_cancel(&watch->errand);
        sd_event_source_disable_unref(watch->timer);
        free(watch);
}

static void watch_forget(Watch *watch) {
        footholds_remove(watch->closer->footholds, watch->id);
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

        return flow_record_ending(&request->flow, &ending->watch->judgement, ending->failure);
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

/* With NULL, an errand has failed. Otherwise none could be sent yet, which may last only a moment. */
static void retry(Watch *watch, const char *failure) {
        if (failure)
                TEXT_COPY(failure, watch->errand.failure);
        watch->failing_since = watch->failing_since ?: clock_uptime();

        usec_t failing_for = clock_uptime() - watch->failing_since;
        if (!watch->failure_audited && !watch->errand.force && (!failure || failing_for > SECOND)) {
                watch->failure_audited = true;
                record(watch, watch->errand.failure);
        }
        look_in(watch, clamp(failing_for / 4, failure ? RETRY_MIN : SECOND, RETRY_MAX));
}

static void succeed(Watch *watch) {
        int64_t kind = watch->judgement.foothold.kind;
        const char *part_left = watch->errand.failure;

        record(watch, isempty(part_left) ? NULL : part_left);
        if (kind != FOOTHOLD_LOGIN && kind != FOOTHOLD_PROCESSES) {
                watch_forget(watch);
                return;
        }

        FOREACH_SAFE(wait, &watch->closer->waits) {
                if (!concerns(&wait->revoked, watch))
                        continue;
                wait->tally.n_closed += kind == FOOTHOLD_LOGIN;
                if (!isempty(part_left))
                        TEXT_COPY(part_left, wait->tally.failure);
        }
        watch->errand.force = true;
        watch->failing_since = 0;
        look_in(watch, KILL_AFTER);
}

static void take_outcome(Watch *watch, Outcome outcome) {
        if (outcome == OUTCOME_FAILED)
                retry(watch, NULL);
        else if (outcome == OUTCOME_GONE || watch->errand.force)
                watch_forget(watch);
        else
                succeed(watch);
}

static void on_errand_done(Errand *errand, Outcome outcome) {
        Watch *watch = (Watch *) errand;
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

static void send_errand(Watch *watch) {
        static Outcome (*const errands[])(Errand * errand) = {
                [FOOTHOLD_LOGIN] = errand_end_login,
                [FOOTHOLD_SUDO_TICKETS] = errand_drop_sudo_tickets,
                [FOOTHOLD_PROCESSES] = errand_end_processes,
                [FOOTHOLD_SUDO_PROMPT] = errand_drop_sudo_tickets,
                [FOOTHOLD_POLKIT] = errand_drop_polkit,
        };

        watch->errand.bus = connect_bus(watch->closer);
        watch->errand.failure[0] = 0;
        Outcome outcome = errands[watch->judgement.foothold.kind](&watch->errand);
        if (outcome != OUTCOME_PENDING) {
                errand_cancel(&watch->errand);
                take_outcome(watch, outcome);
                return;
        }
        watch->busy = true;
        watch->closer->n_busy++;
        look_in(watch, ERRAND_MAX);
}

static void tell_of_polkit(const Watch *watch) {
        FOREACH_SAFE(wait, &watch->closer->waits)
                if (concerns(&wait->revoked, watch) &&
                    wait->tally.polkit_keeps_for < watch->judgement.time_left)
                        wait->tally.polkit_keeps_for = watch->judgement.time_left;
}

static void end(Watch *watch) {
        const Foothold *foothold = &watch->judgement.foothold;

        if (foothold->kind == FOOTHOLD_POLKIT)
                tell_of_polkit(watch);

        if (foothold->kind == FOOTHOLD_LOGIN && isempty(foothold->logind_session) &&
            foothold->audit_session <= 0)
                /* pam_systemd may be just about to make one. */
                retry(watch, foothold->enclosed
                                     ? "it runs inside another login, and cannot be ended alone"
                                     : "the login has no logind session, so logind or pam_systemd is absent");
        else if (watch->closer->n_busy >= ERRANDS_AT_ONCE) {
                watch->queued = true;
                look_in(watch, RETRY_MIN);
        } else
                send_errand(watch);
}

static Watch *watch_of(Request *judging) {
        return (Watch *) (void *) ((char *) judging - offsetof(Watch, judging));
}

static Verdict run_judge(Request *request) {
        Watch *watch = watch_of(request);

        return flow_judge_foothold(&request->flow, watch->id, &watch->judgement);
}

static void finish_judge(Request *request, Verdict verdict) {
        Watch *watch = watch_of(request);
        Closer *closer = watch->closer;

        watch->being_judged = false;
        if (verdict == VERDICT_DIRECTORY_DOWN) {
                TEXT_COPY("the directory of Unix accounts does not answer", watch->errand.failure);
                retry(watch, NULL);
        } else if (verdict != VERDICT_OK)
                look_in(watch, RETRY_MAX);
        else if (watch->judgement.fate == FATE_GONE)
                watch_forget(watch);
        else if (watch->judgement.fate == FATE_ENDS)
                end(watch);
        else {
                /* Most logins are short. At least once a minute, since the clock can be set forward. */
                watch->failing_since = 0;
                look_in(watch, clamp(watch->judgement.time_left, 0,
                                     clamp(clock_uptime() - watch->since, SECOND, MINUTE)));
        }
        end_finished_waits(closer);
}

static void look(Watch *watch) {
        sd_event_source_set_enabled(watch->timer, SD_EVENT_OFF);
        watch->queued = false;
        watch->being_judged = true;
        watch->judging = (Request){ .flow.caller = caller_from_uid(getuid()),
                                    .run = run_judge,
                                    .finish = finish_judge };
        dispatch(watch->closer->dispatcher, &watch->judging);
}

static int on_timer(sd_event_source *source, uint64_t time, void *userdata) {
        Watch *watch = userdata;

        if (watch->busy)
                return errand_end(&watch->errand, errand_explain(&watch->errand, "logind or systemd",
                                                                 &SD_BUS_ERROR_MAKE_CONST(
                                                                         SD_BUS_ERROR_TIMEOUT, "no answer")));
        look(watch);
        return 0;
}

/* It is looked at once the loop is free, so that no login waits for that. */
static void start_watching(Closer *closer, const Foothold *foothold) {
        FOREACH_SAFE(other, &closer->watches)
                if (streq(other->id, foothold->id))
                        return;

        Watch *watch = malloc(sizeof *watch);
        if (watch) {
                *watch = (Watch){ .errand = { .event = closer->event,
                                              .foothold = &watch->judgement.foothold,
                                              .done = on_errand_done },
                                  .closer = closer,
                                  .judgement.foothold = *foothold,
                                  .since = clock_uptime() };
                TEXT_COPY(foothold->id, watch->id);
                TAILQ_INSERT_TAIL(&closer->watches, watch, link);
                if (sd_event_add_time_relative(closer->event, &watch->timer, CLOCK_BOOTTIME, RETRY_MIN, MSEC,
                                               on_timer, watch) >= 0)
                        return;
                watch_free(watch);
        }
        log_error("Out of memory: a login of session %s cannot be closed before a restart.",
                  foothold->session_id);
}

void closer_notice(Closer *closer, const Report *report) {
        Foothold added;

        FOREACH_ELEMENT(id, report->footholds)
                if (!isempty(*id) && footholds_find(closer->footholds, *id, &added))
                        start_watching(closer, &added);
        if (isempty(report->revoked.user_id))
                return;

        /* All are marked first, so that no wait ends between two of them. */
        FOREACH_SAFE(watch, &closer->watches)
                if (concerns(&report->revoked, watch) && !watch->being_judged && !watch->busy &&
                    !watch->errand.force)
                        watch->queued = true;
        FOREACH_SAFE(watch, &closer->watches)
                if (concerns(&report->revoked, watch) && watch->queued && !watch->errand.force)
                        look(watch);
}

void closer_await(Closer *closer, const Report *report, ClosingDone *done, void *userdata) {
        Wait *wait = malloc(sizeof *wait);
        /* done() may free the report. */
        Report own = *report;

        if (wait) {
                *wait = (Wait){ closer, .revoked = own.revoked, .done = done, .userdata = userdata };
                TAILQ_INSERT_TAIL(&closer->waits, wait, link);
                (void) sd_event_add_time_relative(closer->event, &wait->timer, CLOCK_MONOTONIC, WAIT_MAX,
                                                  MSEC, on_wait_over, wait);
        } else
                done(&(ClosingTally){ .failure = "out of memory" }, userdata);

        closer_notice(closer, &own);
        end_finished_waits(closer);
}

Closer *closer_new(sd_event *event, Dispatcher *dispatcher, Footholds *footholds) {
        _cleanup_(freep) Foothold *all = NULL;
        size_t count;

        Closer *closer =
                footholds_list(footholds, NULL, &all, &count) == VERDICT_OK ? malloc(sizeof *closer) : NULL;
        if (!closer)
                return NULL;
        *closer = (Closer){ event, dispatcher, footholds };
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
