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
        Verdict need;
        size_t n_threads, queue_max;
} lanes[N_LANES] = {
        [LANE_WRITER] = { "writer", VERDICT_NEEDS_WRITER, 1, 8192 },
        [LANE_HASHER] = { "hasher", VERDICT_NEEDS_HASHER, 1, 2 },
        [LANE_READER] = { "reader", VERDICT_NEEDS_READER, 1, 1024 },
        [LANE_MAILER] = { "mailer", VERDICT_NEEDS_MAILER, 4, 2048 },
        [LANE_PROVIDER] = { "provider", VERDICT_NEEDS_PROVIDER, 8, 128 },
};

typedef struct Flush {
        Request request;
        Dispatcher *dispatcher;
        sd_event_source *timer;
        bool due; /* The timer runs, or the request does. */
} Flush;

struct Dispatcher {
        const Realm *realm;
        Store *store;
        Pool *pools[N_LANES];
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

static void execute(Dispatcher *dispatcher, Request *request, Store *store, Lane lane) {
        Flow *flow = &request->flow;

        flow->realm = dispatcher->realm;
        flow->store = store;
        flow->lane = lane;
        flow->accounts = &request->accounts;
        flow->now = tick(dispatcher);
        flow->report = (Report){};
        request->verdict = store && store_check(store) == VERDICT_OK ? request->run(request) : VERDICT_FAULT;
}

/* LANE_LOOP, unless the verdict asks for another. */
static Lane lane_for(Verdict verdict) {
        for (Lane lane = LANE_WRITER; lane < N_LANES; lane++)
                if (lanes[lane].need == verdict)
                        return lane;
        return LANE_LOOP;
}

static void execute_in_pool(Request *request, Store *store, void *dispatcher) {
        execute(dispatcher, request, store, lane_for(request->verdict));
}

static void schedule_flush(Dispatcher *dispatcher) {
        Flush *flush = &dispatcher->flush;

        if (!flush->due && !trail_is_empty(dispatcher->realm->trail))
                flush->due = sd_event_source_set_time_relative(flush->timer, FLUSH_DELAY) >= 0 &&
                             sd_event_source_set_enabled(flush->timer, SD_EVENT_ONESHOT) >= 0;
}

static void conclude(Dispatcher *dispatcher, Request *request) {
        Verdict verdict = request->verdict;
        Report report = request->flow.report;
        Caller caller = request->flow.caller;

        account_answers_clear(&request->accounts);
        audit_complete(&report.audit, request->flow.now.wall, request->flow.caller.origin, verdict);
        if (!isempty(report.audit.event) && !report.audit_stored && verdict != VERDICT_OK &&
            verdict != VERDICT_NEEDS_AUTHORIZATION)
                limit_record(&request->flow, &report.audit);
        bool audited = !isempty(report.audit.event);

        if (verdict != VERDICT_NEEDS_AUTHORIZATION)
                meter_count(dispatcher->realm->meter, report.operation, verdict, report.audit.locks_out,
                            clock_uptime() - request->began_at);

        /* The reply comes first: the caller need not wait for the journal. */
        request->finish(request, verdict);
        if (verdict == VERDICT_NEEDS_AUTHORIZATION)
                return;

        if (audited)
                audit_log(&report.audit, verdict);
        if (dispatcher->observer)
                dispatcher->observer(&report, &caller, verdict, dispatcher->observer_data);
        if ((audited && !report.audit_stored) || report.session_used) {
                trail_enqueue(dispatcher->realm->trail, &report.audit, report.session_used);
                schedule_flush(dispatcher);
        }
}

static void route(Request *request, void *userdata) {
        Dispatcher *dispatcher = userdata;
        Lane lane = lane_for(request->verdict);

        if (request->verdict == VERDICT_NEEDS_ACCOUNT && dispatcher->resolver) {
                resolver_submit(dispatcher->resolver, request);
                return;
        }
        if (lane != LANE_LOOP || request->verdict == VERDICT_NEEDS_ACCOUNT) {
                if (dispatcher->pools[lane] && pool_submit(dispatcher->pools[lane], request))
                        return;
                request->verdict = VERDICT_BUSY;
        }
        conclude(dispatcher, request);
}

static void run_on_loop(Request *request, void *userdata) {
        Dispatcher *dispatcher = userdata;

        execute(dispatcher, request, dispatcher->store, LANE_LOOP);
        route(request, dispatcher);
}

void dispatch(Dispatcher *dispatcher, Request *request) {
        request->began_at = clock_uptime();
        run_on_loop(request, dispatcher);
}

Verdict dispatch_and_wait(Dispatcher *dispatcher, Request *request) {
        execute(dispatcher, request, dispatcher->store, LANE_WRITER);
        return request->verdict;
}

void dispatcher_set_observer(Dispatcher *dispatcher, Observer *observer, void *userdata) {
        dispatcher->observer = observer;
        dispatcher->observer_data = userdata;
}

void dispatcher_reconfigure(Dispatcher *dispatcher) {
        const Config *config = dispatcher->realm->config;

        pool_resize(dispatcher->pools[LANE_HASHER], (size_t) config->hash_threads,
                    (size_t) config->hash_queue);
}

usec_t dispatcher_stuck_for(Dispatcher *dispatcher) {
        return pool_stuck_for(dispatcher->pools[LANE_WRITER]);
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
        for (Lane lane = LANE_WRITER; lane < N_LANES; lane++) {
                dispatcher->pools[lane] = pool_new(
                        event, &(PoolSetup){ lanes[lane].name, store_folder, lanes[lane].n_threads,
                                             lanes[lane].queue_max, execute_in_pool, route, dispatcher });
                if (!dispatcher->pools[lane])
                        return false;
        }
        dispatcher_reconfigure(dispatcher);
        dispatcher->resolver = resolver_new(event, dispatcher->realm, run_on_loop, dispatcher);
        return dispatcher->resolver;
}

Dispatcher *dispatcher_new(sd_event *event, const Realm *realm, Store *store, const char *store_folder) {
        Dispatcher *dispatcher = malloc(sizeof *dispatcher);

        if (!dispatcher)
                return NULL;
        *dispatcher = (Dispatcher){
                .realm = realm,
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
        for (Lane lane = N_LANES - 1; lane > LANE_LOOP; lane--)
                pool_free(TAKE(dispatcher->pools[lane]));
        (void) dispatch_and_wait(dispatcher, &dispatcher->flush.request);
        sd_event_source_disable_unref(dispatcher->flush.timer);
        free(dispatcher);
}
