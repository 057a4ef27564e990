#include "authtokd/jobs/mail-queue.h"

#include "authtokd/base/log.h"
#include "authtokd/flows/sign-in/mail.h"

#define QUEUED_MAX 1024
/* Only a known address makes work. That must not compete with the reply for a processor. */
#define FIRST_DELAY (50 * MSEC)
#define RETRY_FIRST SECOND
#define RETRY_MAX MINUTE

typedef struct QueuedMail {
        Request request;
        MailQueue *mail_queue;
        TAILQ_ENTRY(QueuedMail) link;
        sd_event_source *timer;
        usec_t retry_delay; /* Zero until it has failed. */
        Mail mail;
} QueuedMail;

struct MailQueue {
        sd_event *event;
        Dispatcher *dispatcher;
        TAILQ_HEAD(, QueuedMail) entries;
        size_t count;
};

static void queued_free(QueuedMail *queued) {
        TAILQ_REMOVE(&queued->mail_queue->entries, queued, link);
        queued->mail_queue->count--;
        sd_event_source_disable_unref(queued->timer);
        explicit_bzero(queued, sizeof *queued);
        free(queued);
}

static void wake_after(QueuedMail *queued, usec_t delay) {
        if (sd_event_source_set_time_relative(queued->timer, (uint64_t) delay) < 0 ||
            sd_event_source_set_enabled(queued->timer, SD_EVENT_ONESHOT) < 0)
                queued_free(queued);
}

static Verdict run_send(Request *request) {
        return flow_send_mail(&request->flow, &((QueuedMail *) request)->mail);
}

static void finish_send(Request *request, Verdict verdict) {
        QueuedMail *queued = (QueuedMail *) request;

        if (verdict != VERDICT_RELAY_DELAYED && verdict != VERDICT_BUSY) {
                queued_free(queued);
                return;
        }
        if (queued->retry_delay == 0)
                log_warning("Cannot send a mail yet (%s). Trying until its code expires.",
                            queued->mail.failure);

        queued->retry_delay = queued->retry_delay == 0 ? RETRY_FIRST : 2 * queued->retry_delay;
        if (queued->retry_delay > RETRY_MAX)
                queued->retry_delay = RETRY_MAX;
        wake_after(queued, queued->retry_delay);
}

static Verdict run_write(Request *request) {
        return flow_prepare_mail(&request->flow, &((QueuedMail *) request)->mail);
}

static void finish_write(Request *request, Verdict verdict) {
        request->run = run_send;
        request->finish = finish_send;
        if (verdict == VERDICT_OK)
                wake_after((QueuedMail *) request, 0);
        else
                queued_free((QueuedMail *) request);
}

static int on_timer(sd_event_source *source, uint64_t time, void *userdata) {
        QueuedMail *queued = userdata;

        dispatch(queued->mail_queue->dispatcher, &queued->request);
        return 0;
}

void mail_queue_add(MailQueue *mail_queue, const MailRequest *mail_request, const Caller *caller) {
        QueuedMail *queued = mail_queue->count < QUEUED_MAX ? malloc(sizeof *queued) : NULL;

        if (!queued) {
                log_warning("Too much mail is waiting: dropped a request from %s.", caller->origin);
                return;
        }
        *queued = (QueuedMail){ { .flow.caller = *caller, .run = run_write, .finish = finish_write },
                                mail_queue,
                                .mail.mail_request = *mail_request };
        /* It pointed into the call. */
        queued->request.flow.caller.stamp = NULL;
        TAILQ_INSERT_TAIL(&mail_queue->entries, queued, link);
        mail_queue->count++;

        if (sd_event_add_time_relative(mail_queue->event, &queued->timer, CLOCK_MONOTONIC, FIRST_DELAY, MSEC,
                                       on_timer, queued) < 0)
                queued_free(queued);
}

MailQueue *mail_queue_new(sd_event *event, Dispatcher *dispatcher) {
        MailQueue *mail_queue = malloc(sizeof *mail_queue);

        if (mail_queue) {
                *mail_queue = (MailQueue){ event, dispatcher };
                TAILQ_INIT(&mail_queue->entries);
        }
        return mail_queue;
}

void mail_queue_free(MailQueue *mail_queue) {
        if (!mail_queue)
                return;
        if (mail_queue->count > 0)
                log_warning("Stopping with mail unsent: %zu.", mail_queue->count);
        for (QueuedMail *queued = TAILQ_FIRST(&mail_queue->entries), *next; queued; queued = next) {
                next = TAILQ_NEXT(queued, link);
                queued_free(queued);
        }
        free(mail_queue);
}
