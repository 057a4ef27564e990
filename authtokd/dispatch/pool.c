#include "authtokd/dispatch/pool.h"

#include <pthread.h>
#include <sys/eventfd.h>

#include "authtokd/base/log.h"
#include "authtokd/flows/core/networks.h"
#include "common/util/text.h"

#define THREADS_MAX 64

typedef TAILQ_HEAD(Requests, Request) Requests;

struct Pool {
        PoolSetup setup;
        int wake_fd;
        sd_event_source *source;
        pthread_t threads[THREADS_MAX];
        size_t n_threads;

        pthread_mutex_t lock; /* For all that follows. */
        pthread_cond_t changed;
        Requests waiting, done;
        size_t n_waiting, n_running;
        usec_t moved_at; /* When a request was last taken. */
        uint64_t turn;   /* That of the request last taken. */
        bool stopping;
};

/* Returns NULL once the pool is stopping and nothing waits. */
static Request *take_waiting(Pool *pool) {
        pthread_mutex_lock(&pool->lock);
        while ((TAILQ_EMPTY(&pool->waiting) || pool->n_running >= pool->setup.n_threads) && !pool->stopping)
                pthread_cond_wait(&pool->changed, &pool->lock);

        Request *request = TAILQ_FIRST(&pool->waiting);
        if (request) {
                TAILQ_REMOVE(&pool->waiting, request, link);
                pool->n_waiting--;
                pool->turn = request->turn;
                pool->n_running++;
                pool->moved_at = clock_awake();
        }
        pthread_mutex_unlock(&pool->lock);
        return request;
}

static void *work(void *userdata) {
        Pool *pool = userdata;
        Store *store = NULL;

        pthread_setname_np(pthread_self(), pool->setup.name);
        for (Request *request; (request = take_waiting(pool));) {
                if (!store && pool->setup.store_folder)
                        store = store_open(pool->setup.store_folder, STORE_EXISTING);
                pool->setup.execute(request, store, pool->setup.userdata);

                pthread_mutex_lock(&pool->lock);
                TAILQ_INSERT_TAIL(&pool->done, request, link);
                pool->n_running--;
                pthread_mutex_unlock(&pool->lock);
                eventfd_write(pool->wake_fd, 1);
        }
        store_close(store);
        return NULL;
}

static void hand_back(Pool *pool) {
        Requests done = TAILQ_HEAD_INITIALIZER(done);

        pthread_mutex_lock(&pool->lock);
        TAILQ_CONCAT(&done, &pool->done, link);
        pthread_mutex_unlock(&pool->lock);

        for (Request *request = TAILQ_FIRST(&done), *next; request; request = next) {
                next = TAILQ_NEXT(request, link);
                pool->setup.done(request, pool->setup.userdata);
        }
}

static int on_wake(sd_event_source *source, int fd, uint32_t events, void *pool) {
        eventfd_t count;

        eventfd_read(fd, &count);
        hand_back(pool);
        return 0;
}

/* Under the lock. Most machines never send mail, and need no thread for it. */
static void start_thread_if_needed(Pool *pool) {
        if (pool->n_threads > pool->n_running + pool->n_waiting || pool->n_threads >= pool->setup.n_threads ||
            pool->n_threads >= THREADS_MAX)
                return;

        int r = pthread_create(&pool->threads[pool->n_threads], NULL, work, pool);
        if (r == 0)
                pool->n_threads++;
        else
                log_errno(r, "Cannot start a %s thread: %m", pool->setup.name);
}

void pool_resize(Pool *pool, size_t n_threads, size_t queue_max) {
        pthread_mutex_lock(&pool->lock);
        pool->setup.n_threads = n_threads;
        pool->setup.queue_max = queue_max;
        pthread_mutex_unlock(&pool->lock);
        pthread_cond_broadcast(&pool->changed);
}

usec_t pool_stuck_for(Pool *pool) {
        pthread_mutex_lock(&pool->lock);
        usec_t span = pool->n_running > 0 ? clock_awake() - pool->moved_at : 0;
        pthread_mutex_unlock(&pool->lock);
        return span;
}

Pool *pool_new(sd_event *event, const PoolSetup *setup) {
        Pool *pool = malloc(sizeof *pool);

        if (!pool)
                return NULL;
        *pool = (Pool){ .setup = *setup,
                        .wake_fd = eventfd(0, EFD_CLOEXEC | EFD_NONBLOCK),
                        .lock = PTHREAD_MUTEX_INITIALIZER,
                        .changed = PTHREAD_COND_INITIALIZER };
        TAILQ_INIT(&pool->waiting);
        TAILQ_INIT(&pool->done);

        if (pool->wake_fd >= 0 &&
            sd_event_add_io(event, &pool->source, pool->wake_fd, EPOLLIN, on_wake, pool) >= 0)
                return pool;

        pool_free(pool);
        return NULL;
}

/* The later a request's turn, the more its sender has waiting before it. So in a full queue, the one whose
 * turn is last gives way. */
static bool displace(Pool *pool, Request *last, const Request *newcomer) {
        if (!last || last->turn <= newcomer->turn)
                return false;

        TAILQ_REMOVE(&pool->waiting, last, link);
        pool->n_waiting--;
        last->verdict = VERDICT_BUSY;
        TAILQ_INSERT_TAIL(&pool->done, last, link);
        eventfd_write(pool->wake_fd, 1);
        return true;
}

static bool enqueue(Pool *pool, Request *request) {
        const Caller *caller = &request->flow.caller;
        Request *other, *last_of_origin = NULL;
        size_t n_of_origin = 0, n_of_user = 0;

        address_to_customer(caller->address, request->sender);
        if (isempty(request->sender))
                TEXT_COPY(caller->origin, request->sender);

        request->turn = pool->turn + 1;
        TAILQ_FOREACH(other, &pool->waiting, link) {
                bool same_origin = streq(other->sender, request->sender),
                     same_user = streq(other->flow.caller.user_id, caller->user_id);

                if (same_origin && same_user)
                        request->turn = other->turn + 1;
                if (same_origin)
                        last_of_origin = other;
                n_of_origin += same_origin;
                n_of_user += same_user && !isempty(caller->user_id);
        }
        if (n_of_user >= (pool->setup.queue_max + 7) / 8)
                return false;
        if (n_of_origin >= pool->setup.queue_max / 2 && !displace(pool, last_of_origin, request))
                return false;
        if (pool->n_waiting >= pool->setup.queue_max &&
            !displace(pool, TAILQ_LAST(&pool->waiting, Requests), request))
                return false;

        TAILQ_FOREACH(other, &pool->waiting, link)
                if (other->turn > request->turn)
                        break;
        if (other)
                TAILQ_INSERT_BEFORE(other, request, link);
        else
                TAILQ_INSERT_TAIL(&pool->waiting, request, link);
        pool->n_waiting++;
        return true;
}

bool pool_submit(Pool *pool, Request *request) {
        pthread_mutex_lock(&pool->lock);
        if (!pool->stopping)
                start_thread_if_needed(pool);
        bool room = !pool->stopping && pool->n_threads > 0 && enqueue(pool, request);
        pthread_mutex_unlock(&pool->lock);
        pthread_cond_signal(&pool->changed);
        return room;
}

void pool_free(Pool *pool) {
        if (!pool)
                return;

        pthread_mutex_lock(&pool->lock);
        pool->stopping = true;
        pthread_mutex_unlock(&pool->lock);
        pthread_cond_broadcast(&pool->changed);
        for (size_t i = 0; i < pool->n_threads; i++)
                pthread_join(pool->threads[i], NULL);
        hand_back(pool);

        sd_event_source_disable_unref(pool->source);
        closep(&pool->wake_fd);
        free(pool);
}
