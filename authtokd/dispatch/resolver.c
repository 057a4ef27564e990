#include "authtokd/dispatch/resolver.h"

#include <stdatomic.h>

#include "authtokd/base/log.h"
#include "authtokd/dispatch/pool.h"
#include "common/util/text.h"

#define DIRECTORY_THREADS 16
#define QUEUE_MAX 2048
/* Well before the PAM module would take the daemon for frozen. */
#define SLOW_AFTER (200 * MSEC)

typedef struct Lookup {
        Request request; /* For its place in a pool. */
        TAILQ_ENTRY(Lookup) link;
        AccountAnswer answer;
        bool local_only;
        bool is_local;     /* NSS gave what /etc/passwd has, */
        SourceStamp stamp; /* when the files were like this. */
        atomic_size_t n_waiters;
} Lookup;

typedef struct Waiter {
        Resolver *resolver;
        TAILQ_ENTRY(Waiter) link;
        Request *request;
        size_t next; /* The index of the answer that it waits for. */
        Lookup *lookup;
        sd_event_source *timer;
        bool slow;       /* That answer is late. */
        bool local_only; /* One has timed out, and so would the others. */
} Waiter;

struct Resolver {
        sd_event *event;
        const char *marks_folder;
        AccountCache *cache;
        ResolverDone *done;
        void *userdata;
        Pool *local, *directory;
        TAILQ_HEAD(, Lookup) lookups;
        TAILQ_HEAD(Waiters, Waiter) waiters;
};

/* Leaves it unasked if it is for a directory. */
static void look_locally(Request *request, Store *store, void *userdata) {
        Lookup *lookup = (Lookup *) request;
        AccountAnswer *answer = &lookup->answer;
        Account local;

        lookup->stamp = source_stamp();
        if (!account_find_local(&answer->query, &local))
                return;
        /* NSS has the last word, as it has for sshd. */
        account_look_up(((Resolver *) userdata)->marks_folder, answer);
        lookup->is_local = answer->status == ACCOUNT_FOUND && answer->account.uid == local.uid &&
                           streq(answer->account.name, local.name);
}

static void look_in_directory(Request *request, Store *store, void *userdata) {
        Lookup *lookup = (Lookup *) request;

        if (lookup->n_waiters > 0)
                account_look_up(((Resolver *) userdata)->marks_folder, &lookup->answer);
}

static Lookup *find_or_start_lookup(Waiter *waiter, const AccountQuery *query) {
        Resolver *resolver = waiter->resolver;
        Lookup *lookup;

        TAILQ_FOREACH(lookup, &resolver->lookups, link)
                if (lookup->local_only == waiter->local_only &&
                    account_query_equal(&lookup->answer.query, query))
                        return lookup;

        lookup = malloc(sizeof *lookup);
        if (!lookup)
                return NULL;
        *lookup = (Lookup){ .answer.query = *query, .local_only = waiter->local_only };
        TEXT_COPY(waiter->request->flow.caller.origin, lookup->request.flow.caller.origin);
        if (!resolver->local || !pool_submit(resolver->local, &lookup->request)) {
                free(lookup);
                return NULL;
        }
        TAILQ_INSERT_TAIL(&resolver->lookups, lookup, link);
        return lookup;
}

static void wake_in(Waiter *waiter, usec_t delay) {
        sd_event_source_set_time_relative(waiter->timer, (uint64_t) delay);
        sd_event_source_set_enabled(waiter->timer, SD_EVENT_ONESHOT);
}

/* Takes a waiter that is in no list. One answer at a time, so that an import leaves room for logins. */
static void go_on(Waiter *waiter) {
        Resolver *resolver = waiter->resolver;
        Request *request = waiter->request;

        for (; waiter->next < request->accounts.count; waiter->next++) {
                AccountAnswer *answer = &request->accounts.entries[waiter->next];

                if (answer->status != ACCOUNT_UNASKED)
                        continue;
                waiter->lookup = find_or_start_lookup(waiter, &answer->query);
                if (waiter->lookup) {
                        waiter->lookup->n_waiters++;
                        waiter->slow = false;
                        wake_in(waiter, SLOW_AFTER);
                        TAILQ_INSERT_TAIL(&resolver->waiters, waiter, link);
                        return;
                }
                answer->status = ACCOUNT_TIMED_OUT;
        }

        sd_event_source_disable_unref(waiter->timer);
        free(waiter);
        resolver->done(request, resolver->userdata);
}

static void give_up(Waiter *waiter) {
        TAILQ_REMOVE(&waiter->resolver->waiters, waiter, link);
        waiter->lookup->n_waiters--;
        waiter->request->accounts.entries[waiter->next].status = ACCOUNT_TIMED_OUT;
        waiter->local_only = true;
        go_on(waiter);
}

static int on_timer(sd_event_source *source, uint64_t time, void *userdata) {
        Waiter *waiter = userdata;

        if (waiter->slow) {
                log_warning("The directory of Unix accounts has not answered in %d s.",
                            LOOKUP_DEADLINE_SECONDS);
                give_up(waiter);
                return 0;
        }
        waiter->slow = true;
        wake_in(waiter, LOOKUP_DEADLINE_SECONDS * SECOND - SLOW_AFTER);
        if (waiter->request->delayed)
                waiter->request->delayed(waiter->request);
        return 0;
}

static void on_looked_up(Request *request, void *userdata) {
        struct Waiters answered = TAILQ_HEAD_INITIALIZER(answered);
        Lookup *lookup = (Lookup *) request;
        Resolver *resolver = userdata;
        Waiter *waiter, *next;

        if (lookup->is_local)
                account_cache_put(resolver->cache, &lookup->stamp, &lookup->answer);
        if (lookup->answer.status == ACCOUNT_UNASKED) {
                if (lookup->n_waiters > 0 && !lookup->local_only && pool_submit(resolver->directory, request))
                        return;
                lookup->answer.status = ACCOUNT_TIMED_OUT;
        }

        /* All are taken out first: a request that goes on may ask again, and change both lists. */
        for (waiter = TAILQ_FIRST(&resolver->waiters); waiter; waiter = next) {
                next = TAILQ_NEXT(waiter, link);
                if (waiter->lookup != lookup)
                        continue;
                waiter->request->accounts.entries[waiter->next] = lookup->answer;
                TAILQ_REMOVE(&resolver->waiters, waiter, link);
                TAILQ_INSERT_TAIL(&answered, waiter, link);
        }
        TAILQ_REMOVE(&resolver->lookups, lookup, link);
        free(lookup);

        for (waiter = TAILQ_FIRST(&answered); waiter; waiter = next) {
                next = TAILQ_NEXT(waiter, link);
                go_on(waiter);
        }
}

void resolver_submit(Resolver *resolver, Request *request) {
        Waiter *waiter = calloc(1, sizeof *waiter);

        if (waiter && sd_event_add_time(resolver->event, &waiter->timer, CLOCK_MONOTONIC, UINT64_MAX,
                                        10 * MSEC, on_timer, waiter) >= 0) {
                waiter->resolver = resolver;
                waiter->request = request;
                go_on(waiter);
                return;
        }

        free(waiter);
        for (size_t i = 0; i < request->accounts.count; i++)
                request->accounts.entries[i].status = request->accounts.entries[i].status ?: ACCOUNT_FAULT;
        resolver->done(request, resolver->userdata);
}

Resolver *resolver_new(sd_event *event, const Context *context, ResolverDone *done, void *userdata) {
        Resolver *resolver = malloc(sizeof *resolver);

        if (!resolver)
                return NULL;
        *resolver = (Resolver){ event, context->marks_folder, context->account_cache, done, userdata };
        TAILQ_INIT(&resolver->lookups);
        TAILQ_INIT(&resolver->waiters);

        resolver->local = pool_new(
                event, &(PoolSetup){ "passwd", NULL, 1, QUEUE_MAX, look_locally, on_looked_up, resolver });
        resolver->directory = pool_new(event, &(PoolSetup){ "directory", NULL, DIRECTORY_THREADS, QUEUE_MAX,
                                                            look_in_directory, on_looked_up, resolver });
        if (resolver->local && resolver->directory)
                return resolver;

        resolver_free(resolver);
        return NULL;
}

void resolver_free(Resolver *resolver) {
        if (!resolver)
                return;

        Pool *local = TAKE(resolver->local);
        while (!TAILQ_EMPTY(&resolver->waiters))
                give_up(TAILQ_FIRST(&resolver->waiters));

        /* A thread may be in NSS for good. It keeps what it uses, and ends with the process. */
        if (!TAILQ_EMPTY(&resolver->lookups)) {
                resolver->local = local;
                return;
        }
        pool_free(local);
        pool_free(resolver->directory);
        free(resolver);
}
