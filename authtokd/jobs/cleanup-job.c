#include "authtokd/jobs/cleanup-job.h"

#include "authtokd/flows/admin/cleanup.h"
#include "authtokd/flows/admin/keys.h"

/* The login that started the daemon goes first. */
#define FIRST_DELAY (500 * MSEC)
#define BATCH_DELAY MSEC

static Verdict sweep_keys(Flow *flow, Sweep *sweep) {
        return flow_update_keys(flow);
}

static const struct Duty {
        Verdict (*flow)(Flow *flow, Sweep *sweep);
        bool frequent;
} duties[] = {
        { flow_sweep_blacklist, true }, { sweep_keys, true },           { flow_sweep_imports, true },
        { flow_sweep_codes, false },    { flow_sweep_sessions, false }, { flow_sweep_audit, false },
};

typedef struct Chore {
        Request request;
        const struct Duty *duty;
        Janitor *janitor;
        sd_event_source *timer;
        Sweep sweep;
} Chore;

struct Janitor {
        Dispatcher *dispatcher;
        const Realm *realm;
        Chore chores[ELEMENTSOF(duties)];
};

static Verdict run(Request *request) {
        Chore *chore = (Chore *) request;

        return chore->duty->flow(&request->flow, &chore->sweep);
}

static void finish(Request *request, Verdict verdict) {
        Chore *chore = (Chore *) request;
        const Config *config = chore->janitor->realm->config;
        usec_t delay = BATCH_DELAY;

        if (verdict != VERDICT_OK || !chore->sweep.more) {
                chore->sweep = (Sweep){};
                delay = chore->duty->frequent ? config->blacklist_interval : config->cleanup_interval;
        }
        sd_event_source_set_time_relative(chore->timer, (uint64_t) delay);
        sd_event_source_set_enabled(chore->timer, SD_EVENT_ONESHOT);
}

static int on_timer(sd_event_source *source, uint64_t time, void *userdata) {
        Chore *chore = userdata;

        dispatch(chore->janitor->dispatcher, &chore->request);
        return 0;
}

Janitor *janitor_new(sd_event *event, Dispatcher *dispatcher, const Realm *realm) {
        Janitor *janitor = calloc(1, sizeof *janitor);

        if (!janitor)
                return NULL;
        janitor->dispatcher = dispatcher;
        janitor->realm = realm;

        for (size_t i = 0; i < ELEMENTSOF(duties); i++) {
                Chore *chore = &janitor->chores[i];

                *chore = (Chore){ { .run = run, .finish = finish }, &duties[i], janitor };
                /* A clock that counts suspend, or a laptop would take a week over its day. */
                if (sd_event_add_time_relative(event, &chore->timer, CLOCK_BOOTTIME, FIRST_DELAY, MSEC,
                                               on_timer, chore) < 0) {
                        janitor_free(janitor);
                        return NULL;
                }
        }
        return janitor;
}

void janitor_reconfigure(Janitor *janitor) {
        FOREACH_ELEMENT(chore, janitor->chores)
                sd_event_source_set_time_relative(chore->timer, FIRST_DELAY);
}

void janitor_clear_imports(Janitor *janitor) {
        FOREACH_ELEMENT(chore, janitor->chores)
                if (chore->duty->flow == flow_sweep_imports)
                        sd_event_source_set_time_relative(chore->timer, BATCH_DELAY);
}

void janitor_free(Janitor *janitor) {
        if (janitor)
                FOREACH_ELEMENT(chore, janitor->chores)
                        sd_event_source_disable_unref(chore->timer);
        free(janitor);
}
