#include "authtokd/jobs/cleanup-job.h"

#include "authtokd/flows/admin/archives.h"
#include "authtokd/flows/admin/cleanup.h"
#include "authtokd/flows/admin/keys.h"

/* The login that started the daemon goes first. */
#define FIRST_DELAY (500 * MSEC)
#define BATCH_DELAY MSEC

static Verdict sweep_keys(Flow *flow, Sweep *sweep) {
        return flow_update_keys(flow);
}

static const struct TaskKind {
        Verdict (*flow)(Flow *flow, Sweep *sweep);
        bool frequent;
} kinds[] = {
        { flow_sweep_blacklist, true }, { sweep_keys, true },           { flow_sweep_imports, true },
        { flow_sweep_codes, false },    { flow_sweep_sessions, false }, { flow_sweep_audit, false },
        { flow_sweep_archives, true },
};

typedef struct Task {
        Request request;
        const struct TaskKind *kind;
        CleanupJob *cleanup_job;
        sd_event_source *timer;
        Sweep sweep;
} Task;

struct CleanupJob {
        Dispatcher *dispatcher;
        const Context *context;
        Task tasks[ELEMENTSOF(kinds)];
};

static Verdict run(Request *request) {
        Task *task = (Task *) request;

        return task->kind->flow(&request->flow, &task->sweep);
}

static void finish(Request *request, Verdict verdict) {
        Task *task = (Task *) request;
        const Config *config = task->cleanup_job->context->config;
        usec_t delay = BATCH_DELAY;

        /* One archive that cannot be deleted must not keep the others. */
        if ((verdict != VERDICT_OK && verdict != VERDICT_GUEST_FAILED) || !task->sweep.more) {
                task->sweep = (Sweep){};
                delay = task->kind->frequent ? config->blacklist_interval : config->cleanup_interval;
        }
        sd_event_source_set_time_relative(task->timer, (uint64_t) delay);
        sd_event_source_set_enabled(task->timer, SD_EVENT_ONESHOT);
}

static int on_timer(sd_event_source *source, uint64_t time, void *userdata) {
        Task *task = userdata;

        dispatch(task->cleanup_job->dispatcher, &task->request);
        return 0;
}

CleanupJob *cleanup_job_new(sd_event *event, Dispatcher *dispatcher, const Context *context) {
        CleanupJob *cleanup_job = calloc(1, sizeof *cleanup_job);

        if (!cleanup_job)
                return NULL;
        cleanup_job->dispatcher = dispatcher;
        cleanup_job->context = context;

        for (size_t i = 0; i < ELEMENTSOF(kinds); i++) {
                Task *task = &cleanup_job->tasks[i];

                *task = (Task){ { .flow.caller = caller_from_uid(getuid()), .run = run, .finish = finish },
                                &kinds[i],
                                cleanup_job };
                /* A clock that counts suspend, or a laptop would take a week over its day. */
                if (sd_event_add_time_relative(event, &task->timer, CLOCK_BOOTTIME, FIRST_DELAY, MSEC,
                                               on_timer, task) < 0) {
                        cleanup_job_free(cleanup_job);
                        return NULL;
                }
        }
        return cleanup_job;
}

void cleanup_job_reconfigure(CleanupJob *cleanup_job) {
        FOREACH_ELEMENT(task, cleanup_job->tasks)
                sd_event_source_set_time_relative(task->timer, FIRST_DELAY);
}

void cleanup_job_clear_imports(CleanupJob *cleanup_job) {
        FOREACH_ELEMENT(task, cleanup_job->tasks)
                if (task->kind->flow == flow_sweep_imports)
                        sd_event_source_set_time_relative(task->timer, BATCH_DELAY);
}

void cleanup_job_free(CleanupJob *cleanup_job) {
        if (cleanup_job)
                FOREACH_ELEMENT(task, cleanup_job->tasks)
                        sd_event_source_disable_unref(task->timer);
        free(cleanup_job);
}
