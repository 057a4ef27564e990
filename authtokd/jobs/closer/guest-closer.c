#include "authtokd/jobs/closer/guest-closer.h"

#include <systemd/sd-login.h>

#include "authtokd/base/log.h"
#include "common/util/text.h"

#define WAIT_MAX (20 * SECOND)
#define RETRY_MIN (250 * MSEC)
#define RETRY_MAX MINUTE
/* The closer goes first, for so long. It gives programs a moment to save their work, and counts the logins.
 */
#define HEAD_START (300 * MSEC)
#define POLL (10 * MSEC)
/* The clock can be set forward. */
#define LOOK_AT_LEAST_EVERY (10 * SECOND)
/* A client that sshd has accepted by key can hold its login up for LoginGraceTime, 2 minutes by default. It
 * has no process of the uid until then, so closing does not find it. */
#define LATE_LOGINS_FOR (10 * MINUTE)
#define LATE_LOGINS_EVERY SECOND

typedef struct Wait {
        struct Watch *watch;
        TAILQ_ENTRY(Wait) link;
        sd_event_source *timer;
        GuestCheckDone *done;
        void *userdata;
} Wait;

typedef struct Watch {
        Request request;
        GuestCheck check; /* Another thread has it while the request runs. */
        GuestCloser *owner;
        TAILQ_ENTRY(Watch) link;
        TAILQ_HEAD(, Wait) waits;
        sd_event_source *timer;
        char name[GUEST_NAME_MAX + 1], user_id[UUID_SIZE];
        bool remove, report;
        bool running, again;                                /* Again: there was news while it ran. */
        bool closed;                                        /* And watched only for late logins. */
        usec_t due_since, failing_since, late_logins_until; /* Uptime. */
} Watch;

struct GuestCloser {
        sd_event *event;
        Dispatcher *dispatcher;
        Closer *closer;
        TAILQ_HEAD(, Watch) watches;
};

static void wait_end(Wait *wait, const GuestCheck *check, const char *failure) {
        TAILQ_REMOVE(&wait->watch->waits, wait, link);
        sd_event_source_disable_unref(wait->timer);
        wait->done(wait->watch->name, check, failure, wait->userdata);
        free(wait);
}

static int on_wait_over(sd_event_source *source, uint64_t time, void *wait) {
        wait_end(wait, NULL, "authtok-guest has not finished yet");
        return 0;
}

static void watch_free(Watch *watch) {
        FOREACH_SAFE(wait, &watch->waits)
                wait_end(wait, NULL, "authtokd is stopping");
        TAILQ_REMOVE(&watch->owner->watches, watch, link);
        sd_event_source_disable_unref(watch->timer);
        free(watch);
}

static void look_in(Watch *watch, usec_t delay) {
        sd_event_source_set_time_relative(watch->timer, (uint64_t) delay);
        sd_event_source_set_enabled(watch->timer, SD_EVENT_ONESHOT);
}

static usec_t smaller(usec_t a, usec_t b) {
        return a < b ? a : b;
}

/* A little after the deadline, so that the closer's own timers have fired. */
static usec_t time_to_next_look(const Watch *watch) {
        const Instant *then = &watch->request.flow.now;
        usec_t left = watch->check.status.ends.expires_at - then->steady - (clock_uptime() - then->uptime);

        return smaller((left > 0 ? left : 0) + POLL, LOOK_AT_LEAST_EVERY);
}

static Verdict run(Request *request) {
        Watch *watch = (Watch *) request;

        Verdict verdict = flow_check_guest(&request->flow, &watch->check);
        if (request->flow.worker == WORKER_LOOP && !isempty(watch->check.status.user_id))
                TEXT_COPY(watch->check.status.user_id, watch->user_id);
        if (request->flow.worker == WORKER_LOOP && watch->check.status.guest.state != GUEST_CLOSED)
                watch->late_logins_until = clock_uptime() + LATE_LOGINS_FOR;
        return verdict;
}

static void finish(Request *request, Verdict verdict) {
        Watch *watch = (Watch *) request;
        const GuestCheck *check = &watch->check;
        const char *message = request->flow.report.message;
        bool is_open = check->exists && check->status.guest.state == GUEST_OPEN;

        watch->running = false;
        watch->failing_since = verdict == VERDICT_OK ? 0 : watch->failing_since ?: clock_uptime();
        if (watch->again) {
                look_in(watch, 0);
                return;
        }

        FOREACH_SAFE(wait, &watch->waits)
                wait_end(wait, check,
                         verdict == VERDICT_OK ? ""
                         : isempty(message)    ? verdict_info(verdict)->message
                                               : message);
        if (verdict != VERDICT_OK) {
                usec_t delay = smaller(RETRY_MIN + (clock_uptime() - watch->failing_since) / 2, RETRY_MAX);

                /* A deadline that cannot be set in shadow must not put the closing off. */
                look_in(watch, is_open && check->status.ends.expires_at != 0
                                       ? smaller(delay, time_to_next_look(watch))
                                       : delay);
                return;
        }

        watch->remove = watch->report = false;
        watch->closed = !is_open;
        if (is_open)
                look_in(watch, time_to_next_look(watch));
        else if (check->exists && clock_uptime() < watch->late_logins_until)
                look_in(watch, LATE_LOGINS_EVERY);
        else
                watch_free(watch);
}

static void look(Watch *watch, bool has_login) {
        watch->running = true;
        watch->again = watch->closed = false;
        watch->due_since = 0;
        watch->check =
                (GuestCheck){ .remove = watch->remove,
                              .report = watch->report,
                              .has_login = has_login,
                              .audited = watch->failing_since ? watch->check.audited : (AuditedSteps){} };
        TEXT_COPY(watch->name, watch->check.name);
        watch->request = (Request){ .flow.caller = caller_from_uid(getuid()), .run = run, .finish = finish };
        dispatch(watch->owner->dispatcher, &watch->request);
}

static void look_for_late_login(Watch *watch) {
        _cleanup_(freep) char *state = NULL;

        if (sd_uid_get_state((uid_t) watch->check.status.guest.uid, &state) >= 0 && !streq(state, "offline"))
                look(watch, true);
        else if (clock_uptime() < watch->late_logins_until)
                look_in(watch, LATE_LOGINS_EVERY);
        else
                watch_free(watch);
}

static int on_timer(sd_event_source *source, uint64_t time, void *userdata) {
        Watch *watch = userdata;

        if (watch->closed) {
                look_for_late_login(watch);
                return 0;
        }
        watch->due_since = watch->due_since ?: clock_uptime();
        if (closer_is_busy_with(watch->owner->closer, watch->user_id) &&
            clock_uptime() - watch->due_since < HEAD_START)
                look_in(watch, POLL);
        else
                look(watch, false);
        return 0;
}

static Watch *find_or_add(GuestCloser *owner, const char *name) {
        FOREACH_SAFE(other, &owner->watches)
                if (streq(other->name, name))
                        return other;

        Watch *watch = calloc(1, sizeof *watch);
        if (watch && TEXT_COPY(name, watch->name) &&
            sd_event_add_time(owner->event, &watch->timer, CLOCK_BOOTTIME, UINT64_MAX, MSEC, on_timer,
                              watch) >= 0) {
                watch->owner = owner;
                TAILQ_INIT(&watch->waits);
                TAILQ_INSERT_TAIL(&owner->watches, watch, link);
                return watch;
        }
        log_error("Cannot watch the guest %s, who will not be closed before a restart.", name);
        free(watch);
        return NULL;
}

static Watch *watch_for(GuestCloser *owner, const Effect *effect) {
        if (effect->kind == EFFECT_WATCH_GUEST || effect->kind == EFFECT_REMOVE_GUEST)
                return find_or_add(owner, effect->guest.name);
        if (effect->kind == EFFECT_REVOKED)
                FOREACH_SAFE(watch, &owner->watches)
                        if (!watch->closed && streq(watch->user_id, effect->revoked.user_id))
                                return watch;
        return NULL;
}

void guest_closer_notice(GuestCloser *guest_closer, const Effects *effects) {
        FOREACH_EFFECT(effect, effects) {
                Watch *watch = watch_for(guest_closer, effect);

                if (!watch)
                        continue;
                if (effect->kind == EFFECT_WATCH_GUEST && !isempty(effect->guest.user_id))
                        TEXT_COPY(effect->guest.user_id, watch->user_id);
                watch->remove |= effect->kind == EFFECT_REMOVE_GUEST;
                watch->again = watch->running;
                watch->closed = false;
                if (!watch->running)
                        look_in(watch, 0);
        }
}

bool guest_closer_await(GuestCloser *guest_closer, const Effects *effects, GuestCheckDone *done,
                        void *userdata) {
        FOREACH_EFFECT(effect, effects) {
                Watch *watch = watch_for(guest_closer, effect);
                Wait *wait = watch ? malloc(sizeof *wait) : NULL;

                if (!wait)
                        continue;
                *wait = (Wait){ watch, .done = done, .userdata = userdata };
                TAILQ_INSERT_TAIL(&watch->waits, wait, link);
                (void) sd_event_add_time_relative(guest_closer->event, &wait->timer, CLOCK_MONOTONIC,
                                                  WAIT_MAX, MSEC, on_wait_over, wait);
                return true;
        }
        return false;
}

/* Each is looked at before any request is, so that a revocation finds its watch. */
static void watch_all(GuestCloser *owner, const char *registry) {
        json_auto_t *guests = NULL, *unreported = NULL;
        const char *name;

        int r = registry_list(registry, "accounts", &guests);
        if (r < 0 || (r = registry_list(registry, "steps", &unreported)) < 0)
                log_errno(r, "Cannot read %s, so guests may not be closed: %m", registry);
        FOREACH_NAME(name, unreported) {
                Watch *watch = find_or_add(owner, name);

                if (watch)
                        watch->report = true;
        }
        FOREACH_NAME(name, guests)
                (void) find_or_add(owner, name);
        FOREACH_SAFE(watch, &owner->watches)
                look(watch, false);
}

GuestCloser *guest_closer_new(sd_event *event, Dispatcher *dispatcher, Closer *closer, const char *registry) {
        GuestCloser *guest_closer = malloc(sizeof *guest_closer);

        if (!guest_closer)
                return NULL;
        *guest_closer = (GuestCloser){ event, dispatcher, closer };
        TAILQ_INIT(&guest_closer->watches);
        if (registry)
                watch_all(guest_closer, registry);
        return guest_closer;
}

void guest_closer_free(GuestCloser *guest_closer) {
        if (guest_closer)
                FOREACH_SAFE(watch, &guest_closer->watches)
                        watch_free(watch);
        free(guest_closer);
}
