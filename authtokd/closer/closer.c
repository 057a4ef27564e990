#include "authtokd/closer/closer.h"

#include <stdio.h>

#include "authtokd/closer/errand.h"
#include "authtokd/flows/footholds.h"
#include "authtokd/log.h"
#include "common/text.h"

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
        Closer *closer;
        TAILQ_ENTRY(Watch) link;
        sd_event_source *timer;
        char id[FOOTHOLD_ID_SIZE];
        Judgement judgement;
        usec_t since, failing_since; /* Uptime. */
        bool busy, queued, failure_audited;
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
        return (watch->busy || watch->queued) && !watch->errand.force;
}

static void wait_end(Wait *wait) {
        FOREACH_SAFE(watch, &wait->closer->watches) {
                if (!concerns(&wait->revoked, watch) || !watch->judgement.counts || watch->errand.force ||
                    (!is_on_first_try(watch) && watch->failing_since == 0))
                        continue;
                wait->tally.n_not_closed += watch->judgement.foothold.kind == FOOTHOLD_LOGIN;
                TEXT_COPY(is_on_first_try(watch) ? "logind or systemd has not answered yet"
                                                 : watch->errand.failure,
                          wait->tally.failure);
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

/* Both flows only read, so they have run when dispatch() returns. */
typedef struct Question {
        Request request;
        Watch *watch;
        const char *failure;
} Question;

static Verdict run_judge(Request *request) {
        Watch *watch = ((Question *) request)->watch;

        return flow_judge_foothold(&request->flow, watch->id, &watch->judgement);
}

static Verdict run_record(Request *request) {
        const Question *question = (Question *) request;

        return flow_record_ending(&request->flow, &question->watch->judgement.foothold, question->failure);
}

static void finish_question(Request *request, Verdict verdict) {
}

static Verdict ask(Watch *watch, Verdict (*run)(Request *request), const char *failure) {
        Question question = {
                { .flow.caller = caller_from_uid(getuid()), .run = run, .finish = finish_question },
                watch,
                failure
        };

        dispatch(watch->closer->dispatcher, &question.request);
        return question.request.verdict;
}

/* With NULL, an errand has failed. Otherwise none could be sent yet, which may last only a moment. */
static void retry(Watch *watch, const char *failure) {
        if (failure)
                TEXT_COPY(failure, watch->errand.failure);
        watch->failing_since = watch->failing_since ?: clock_uptime();

        usec_t failing_for = clock_uptime() - watch->failing_since;
        if (!watch->failure_audited && watch->judgement.counts && !watch->errand.force &&
            (!failure || failing_for > SECOND)) {
                watch->failure_audited = true;
                (void) ask(watch, run_record, watch->errand.failure);
        }
        look_in(watch, clamp(failing_for / 4, failure ? RETRY_MIN : SECOND, RETRY_MAX));
}

static void succeed(Watch *watch) {
        bool is_login = watch->judgement.foothold.kind == FOOTHOLD_LOGIN;

        (void) ask(watch, run_record, NULL);
        if (watch->judgement.foothold.kind == FOOTHOLD_SUDO_TICKETS) {
                watch_forget(watch);
                return;
        }

        FOREACH_SAFE(wait, &watch->closer->waits)
                wait->tally.n_closed += is_login && concerns(&wait->revoked, watch);
        watch->errand.force = true;
        look_in(watch, KILL_AFTER);
}

static void on_errand_done(Errand *errand, Outcome outcome) {
        Watch *watch = (Watch *) errand;
        Closer *closer = watch->closer;

        watch->busy = false;
        closer->n_busy--;
        if (outcome == OUTCOME_FAILED)
                retry(watch, NULL);
        else if (outcome == OUTCOME_GONE || errand->force)
                watch_forget(watch);
        else
                succeed(watch);
        end_finished_waits(closer);
}

static int connect_bus(Closer *closer) {
        if (closer->bus && sd_bus_is_open(closer->bus) > 0)
                return 0;

        closer->bus = sd_bus_close_unref(closer->bus);
        int r = sd_bus_open_system(&closer->bus);
        return r < 0 ? r : sd_bus_attach_event(closer->bus, closer->event, SD_EVENT_PRIORITY_NORMAL);
}

static void send_errand(Watch *watch) {
        static int (*const errands[])(Errand * errand) = { [FOOTHOLD_LOGIN] = errand_end_login,
                                                           [FOOTHOLD_SUDO_TICKETS] = errand_drop_sudo_tickets,
                                                           [FOOTHOLD_PROCESSES] = errand_end_processes };
        Closer *closer = watch->closer;

        int r = connect_bus(closer);
        watch->errand.bus = closer->bus;
        if (r < 0 || (r = errands[watch->judgement.foothold.kind](&watch->errand)) < 0) {
                errand_cancel(&watch->errand);
                snprintf(watch->errand.failure, sizeof watch->errand.failure, "the system bus is away (%s)",
                         strerror(-r));
                retry(watch, NULL);
                return;
        }
        watch->busy = true;
        closer->n_busy++;
        look_in(watch, ERRAND_MAX);
}

static void look(Watch *watch) {
        const Judgement *judgement = &watch->judgement;

        watch->queued = false;
        if (ask(watch, run_judge, NULL) != VERDICT_OK)
                look_in(watch, RETRY_MAX);
        else if (judgement->fate == FATE_GONE)
                watch_forget(watch);
        else if (judgement->fate == FATE_STAYS) {
                /* Most logins are short. At least once a minute, since the clock can be set forward. */
                watch->failing_since = 0;
                look_in(watch,
                        clamp(judgement->time_left, 0, clamp(clock_uptime() - watch->since, SECOND, MINUTE)));
        } else if (judgement->foothold.kind == FOOTHOLD_LOGIN && isempty(judgement->foothold.logind_session))
                /* pam_systemd may be just about to make one. */
                retry(watch, judgement->foothold.enclosed
                                     ? "it runs inside another login, so logind cannot end it alone"
                                     : "the login has no logind session, so logind or pam_systemd is absent");
        else if (watch->closer->n_busy >= ERRANDS_AT_ONCE) {
                watch->queued = true;
                look_in(watch, RETRY_MIN);
        } else
                send_errand(watch);
}

static int on_timer(sd_event_source *source, uint64_t time, void *userdata) {
        Watch *watch = userdata;
        Closer *closer = watch->closer;

        if (watch->busy)
                return errand_fail(&watch->errand, "logind or systemd",
                                   &SD_BUS_ERROR_MAKE_CONST(SD_BUS_ERROR_TIMEOUT, "no answer"));
        look(watch);
        end_finished_waits(closer);
        return 0;
}

/* It is looked at once the loop is free, so that no login waits for that. */
static void start_watching(Closer *closer, const Foothold *foothold) {
        FOREACH_SAFE(other, &closer->watches)
                if (streq(other->id, foothold->id))
                        return;

        Watch *watch = malloc(sizeof *watch);
        if (watch) {
                *watch =
                        (Watch){ .errand = { .foothold = &watch->judgement.foothold, .done = on_errand_done },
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

static void notice(Closer *closer, const Report *report) {
        Foothold added;

        if (!isempty(report->foothold) && footholds_find(closer->footholds, report->foothold, &added))
                start_watching(closer, &added);
        if (isempty(report->revoked.user_id))
                return;
        FOREACH_SAFE(watch, &closer->watches)
                if (concerns(&report->revoked, watch) && !watch->busy && !watch->errand.force)
                        look(watch);
}

void closer_notice(Closer *closer, const Report *report) {
        notice(closer, report);
        if (!isempty(report->revoked.user_id))
                end_finished_waits(closer);
}

void closer_await(Closer *closer, const Report *report, ClosingDone *done, void *userdata) {
        Wait *wait = malloc(sizeof *wait);

        notice(closer, report);
        if (!wait) {
                done(&(ClosingTally){ .failure = "out of memory" }, userdata);
                return;
        }

        *wait = (Wait){ closer, .revoked = report->revoked, .done = done, .userdata = userdata };
        TAILQ_INSERT_TAIL(&closer->waits, wait, link);
        if (sd_event_add_time_relative(closer->event, &wait->timer, CLOCK_MONOTONIC, WAIT_MAX, MSEC,
                                       on_wait_over, wait) < 0)
                wait_end(wait);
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
