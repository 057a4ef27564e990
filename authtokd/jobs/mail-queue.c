#include "authtokd/jobs/mail-queue.h"

#include "authtokd/base/log.h"
#include "authtokd/flows/sign-in/mail.h"

#define PARCELS_MAX 1024
/* Only a known address makes work. That must not compete with the reply for a processor. */
#define FIRST_DELAY (50 * MSEC)
#define RETRY_FIRST SECOND
#define RETRY_MAX MINUTE

typedef struct Parcel {
        Request request;
        Postman *postman;
        TAILQ_ENTRY(Parcel) link;
        sd_event_source *timer;
        usec_t retry_delay; /* Zero until it has failed. */
        Letter letter;
} Parcel;

struct Postman {
        sd_event *event;
        Dispatcher *dispatcher;
        TAILQ_HEAD(, Parcel) parcels;
        size_t count;
};

static void parcel_free(Parcel *parcel) {
        TAILQ_REMOVE(&parcel->postman->parcels, parcel, link);
        parcel->postman->count--;
        sd_event_source_disable_unref(parcel->timer);
        explicit_bzero(parcel, sizeof *parcel);
        free(parcel);
}

static void wake_after(Parcel *parcel, usec_t delay) {
        if (sd_event_source_set_time_relative(parcel->timer, (uint64_t) delay) < 0 ||
            sd_event_source_set_enabled(parcel->timer, SD_EVENT_ONESHOT) < 0)
                parcel_free(parcel);
}

static Verdict run_post(Request *request) {
        return flow_post_letter(&request->flow, &((Parcel *) request)->letter);
}

static void finish_post(Request *request, Verdict verdict) {
        Parcel *parcel = (Parcel *) request;

        if (verdict != VERDICT_RELAY_DELAYED && verdict != VERDICT_BUSY) {
                parcel_free(parcel);
                return;
        }
        if (parcel->retry_delay == 0)
                log_warning("Cannot send a mail yet (%s). Trying until its code expires.",
                            parcel->letter.failure);

        parcel->retry_delay = parcel->retry_delay == 0 ? RETRY_FIRST : 2 * parcel->retry_delay;
        if (parcel->retry_delay > RETRY_MAX)
                parcel->retry_delay = RETRY_MAX;
        wake_after(parcel, parcel->retry_delay);
}

static Verdict run_write(Request *request) {
        return flow_write_letter(&request->flow, &((Parcel *) request)->letter);
}

static void finish_write(Request *request, Verdict verdict) {
        request->run = run_post;
        request->finish = finish_post;
        if (verdict == VERDICT_OK)
                wake_after((Parcel *) request, 0);
        else
                parcel_free((Parcel *) request);
}

static int on_timer(sd_event_source *source, uint64_t time, void *userdata) {
        Parcel *parcel = userdata;

        dispatch(parcel->postman->dispatcher, &parcel->request);
        return 0;
}

void postman_take(Postman *postman, const Order *order, const Caller *caller) {
        Parcel *parcel = postman->count < PARCELS_MAX ? malloc(sizeof *parcel) : NULL;

        if (!parcel) {
                log_warning("Too much mail is waiting: dropped a request from %s.", caller->origin);
                return;
        }
        *parcel = (Parcel){ { .flow.caller = *caller, .run = run_write, .finish = finish_write },
                            postman,
                            .letter.order = *order };
        /* It pointed into the call. */
        parcel->request.flow.caller.stamp = NULL;
        TAILQ_INSERT_TAIL(&postman->parcels, parcel, link);
        postman->count++;

        if (sd_event_add_time_relative(postman->event, &parcel->timer, CLOCK_MONOTONIC, FIRST_DELAY, MSEC,
                                       on_timer, parcel) < 0)
                parcel_free(parcel);
}

Postman *postman_new(sd_event *event, Dispatcher *dispatcher) {
        Postman *postman = malloc(sizeof *postman);

        if (postman) {
                *postman = (Postman){ event, dispatcher };
                TAILQ_INIT(&postman->parcels);
        }
        return postman;
}

void postman_free(Postman *postman) {
        if (!postman)
                return;
        if (postman->count > 0)
                log_warning("Stopping with mail unsent: %zu.", postman->count);
        for (Parcel *parcel = TAILQ_FIRST(&postman->parcels), *next; parcel; parcel = next) {
                next = TAILQ_NEXT(parcel, link);
                parcel_free(parcel);
        }
        free(postman);
}
