#include "authtokd/dispatch/dispatcher.h"

#include <pthread.h>

#include "authtokd/dispatch/pool.h"
#include "authtokd/dispatch/resolver.h"
#include "authtokd/flows/core/rate-limit.h"

#define FLUSH_DELAY (100 * MSEC)

/* The doors admit fewer requests than the writer's queue holds, and cap each caller's share. The hashers'
 * size is in the configuration. */
static const struct {
        const char *name;
        size_t n_threads, queue_max;
} workers[N_WORKERS] = {
        [WORKER_WRITER] = { "writer", 1, 8192 },    [WORKER_HASHER] = { "hasher", 1, 2 },
        [WORKER_READER] = { "reader", 1, 1024 },    [WORKER_MAILER] = { "mailer", 4, 2048 },
        [WORKER_PROVIDER] = { "provider", 8, 128 }, [WORKER_GUESTS] = { "guests", 16, 2048 },
};

typedef struct Flush {
        Request request;
        Dispatcher *dispatcher;
        sd_event_source *timer;
        bool due; /* The timer runs, or the request does. */
} Flush;

struct Dispatcher {
        const Context *context;
        Store *store;
        Pool *pools[N_WORKERS];
        Resolver *resolver;
        Observer *observer;
        void *observer_data;
        Flush flush;

        pthread_mutex_t clock_lock;
        Instant now;
};

static Instant tick(Dispatcher *dispatcher) {
        pthread_mutex_lock(&dispatcher->clock_lock);
        Instant now = dispatcher->now = clock_now(&dispatcher->now);
        pthread_mutex_unlock(&dispatcher->clock_lock);
        return now;
}

static void execute(Dispatcher *dispatcher, Request *request, Store *store, Worker worker) {
        Flow *flow = &request->flow;

        flow->context = dispatcher->context;
        flow->store = store;
        flow->worker = worker;
        flow->accounts = &request->accounts;
        flow->now = tick(dispatcher);
        flow->report = (Report){};
        request->verdict = VERDICT_FAULT;
        if (store && store_check(store) == VERDICT_OK) {
                flow->commits_before = store_commits(store);
                request->verdict = flow_check_rerun(flow, request->run(request));
        }
}

static void execute_in_pool(Request *request, Store *store, void *dispatcher) {
        execute(dispatcher, request, store, worker_for(request->verdict));
}

static void schedule_flush(Dispatcher *dispatcher) {
        Flush *flush = &dispatcher->flush;

        if (!flush->due && !audit_queue_is_empty(dispatcher->context->audit_queue))
                flush->due = sd_event_source_set_time_relative(flush->timer, FLUSH_DELAY) >= 0 &&
                             sd_event_source_set_enabled(flush->timer, SD_EVENT_ONESHOT) >= 0;
}

static void conclude(Dispatcher *dispatcher, Request *request) {
        Verdict verdict = request->verdict;
        Report report = request->flow.report;
        Caller caller = request->flow.caller;

        account_answers_clear(&request->accounts);
        audit_complete(&report.audit, request->flow.now.wall, request->flow.caller.origin, verdict);
        if (!isempty(report.audit.event) && !report.audit_stored && verdict != VERDICT_NEEDS_AUTHORIZATION)
                rate_limit_record(&request->flow, verdict, &report.audit);
        bool audited = !isempty(report.audit.event);

        if (verdict != VERDICT_NEEDS_AUTHORIZATION)
                metrics_count(dispatcher->context->metrics, report.metric, verdict, report.audit.locks_out,
                              clock_uptime() - request->began_at);

        /* The reply comes first: the caller need not wait for the journal. */
        request->finish(request, verdict);
        if (verdict == VERDICT_NEEDS_AUTHORIZATION)
                return;

        if (audited)
                audit_log(&report.audit, verdict);
        if (dispatcher->observer)
                dispatcher->observer(&report, &caller, verdict, dispatcher->observer_data);
        bool session_used = effects_have(&report.effects, EFFECT_SESSION_USED);
        if ((audited && !report.audit_stored) || session_used)
                audit_queue_add(dispatcher->context->audit_queue, &report.audit, session_used);
        schedule_flush(dispatcher);
}

static void route(Request *request, void *userdata) {
        Dispatcher *dispatcher = userdata;
        Worker worker = worker_for(request->verdict);

        request->worker = worker;
        if (request->verdict == VERDICT_NEEDS_ACCOUNT && dispatcher->resolver) {
                resolver_submit(dispatcher->resolver, request);
                return;
        }
        if (worker != WORKER_LOOP || request->verdict == VERDICT_NEEDS_ACCOUNT) {
                if (dispatcher->pools[worker] && pool_submit(dispatcher->pools[worker], request))
                        return;
                request->verdict = VERDICT_BUSY;
        }
        conclude(dispatcher, request);
}

static void run_on_loop(Request *request, void *userdata) {
        Dispatcher *dispatcher = userdata;

        execute(dispatcher, request, dispatcher->store, WORKER_LOOP);
        route(request, dispatcher);
}

void dispatch(Dispatcher *dispatcher, Request *request) {
        request->began_at = clock_uptime();
        request->flow.workers_tried = request->flow.n_lookup_rounds = 0;
        run_on_loop(request, dispatcher);
}

Verdict dispatch_and_wait(Dispatcher *dispatcher, Request *request) {
        execute(dispatcher, request, dispatcher->store, WORKER_WRITER);
        return request->verdict;
}

void dispatcher_set_observer(Dispatcher *dispatcher, Observer *observer, void *userdata) {
        dispatcher->observer = observer;
        dispatcher->observer_data = userdata;
}

void dispatcher_reconfigure(Dispatcher *dispatcher) {
        const Config *config = dispatcher->context->config;

        pool_resize(dispatcher->pools[WORKER_HASHER], (size_t) config->hash_threads,
                    (size_t) config->hash_queue);
}

usec_t dispatcher_stuck_for(Dispatcher *dispatcher) {
        return pool_stuck_for(dispatcher->pools[WORKER_WRITER]);
}

static Verdict run_flush(Request *request) {
        return flow_flush(&request->flow);
}

static void finish_flush(Request *request, Verdict verdict) {
        Flush *flush = (Flush *) request;

        flush->due = false;
        /* After a fault, the next decision tries again. */
        if (verdict == VERDICT_OK)
                schedule_flush(flush->dispatcher);
}

static int on_flush_timer(sd_event_source *source, uint64_t time, void *userdata) {
        Dispatcher *dispatcher = userdata;

        dispatch(dispatcher, &dispatcher->flush.request);
        return 0;
}

static bool start_pools(Dispatcher *dispatcher, sd_event *event, const char *store_folder) {
        for (Worker worker = WORKER_WRITER; worker < N_WORKERS; worker++) {
                dispatcher->pools[worker] = pool_new(
                        event, &(PoolSetup){ workers[worker].name, store_folder, workers[worker].n_threads,
                                             workers[worker].queue_max, execute_in_pool, route, dispatcher });
                if (!dispatcher->pools[worker])
                        return false;
        }
        dispatcher_reconfigure(dispatcher);
        dispatcher->resolver = resolver_new(event, dispatcher->context, run_on_loop, dispatcher);
        return dispatcher->resolver;
}

Dispatcher *dispatcher_new(sd_event *event, const Context *context, Store *store, const char *store_folder) {
        Dispatcher *dispatcher = malloc(sizeof *dispatcher);

        if (!dispatcher)
                return NULL;
        *dispatcher = (Dispatcher){
                .context = context,
                .store = store,
                .flush = { .request = { .run = run_flush, .finish = finish_flush },
                           .dispatcher = dispatcher },
                .clock_lock = PTHREAD_MUTEX_INITIALIZER,
        };

        if (start_pools(dispatcher, event, store_folder) &&
            store_load_instant(store, &dispatcher->now) == VERDICT_OK &&
            sd_event_add_time(event, &dispatcher->flush.timer, CLOCK_MONOTONIC, UINT64_MAX, 10 * MSEC,
                              on_flush_timer, dispatcher) >= 0)
                return dispatcher;

        dispatcher_free(dispatcher);
        return NULL;
}

void dispatcher_free(Dispatcher *dispatcher) {
        if (!dispatcher)
                return;

        resolver_free(TAKE(dispatcher->resolver));
        for (Worker worker = N_WORKERS - 1; worker > WORKER_LOOP; worker--)
                pool_free(TAKE(dispatcher->pools[worker]));
        (void) dispatch_and_wait(dispatcher, &dispatcher->flush.request);
        sd_event_source_disable_unref(dispatcher->flush.timer);
        free(dispatcher);
}
