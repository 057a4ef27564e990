#include "authtokd/state/audit-queue.h"

#include <pthread.h>
#include <stdio.h>
#include <sys/queue.h>

#include "authtokd/base/log.h"
#include "common/util/text.h"

/* Refusals may take only half, so that a flood of them cannot keep a success out. */
#define WAITING_MAX 4096
#define TRIM_EVERY 100

typedef struct Entry {
        TAILQ_ENTRY(Entry) link;
        AuditRecord record;
        bool session_used;
} Entry;

typedef TAILQ_HEAD(Entries, Entry) Entries;

struct AuditQueue {
        pthread_mutex_t lock;
        int64_t last_id;
        Entries waiting;
        size_t n_waiting, n_dropped;
        size_t n_untrimmed; /* Refusals. Only the holder of a transaction uses it. */
};

AuditQueue *audit_queue_new(int64_t last_id) {
        AuditQueue *audit_queue = malloc(sizeof *audit_queue);

        if (audit_queue) {
                *audit_queue = (AuditQueue){ .lock = PTHREAD_MUTEX_INITIALIZER,
                                             .last_id = last_id,
                                             .n_untrimmed = TRIM_EVERY - 1 };
                TAILQ_INIT(&audit_queue->waiting);
        }
        return audit_queue;
}

static void entries_free(Entries *entries) {
        for (Entry *entry = TAILQ_FIRST(entries), *next; entry; entry = next) {
                next = TAILQ_NEXT(entry, link);
                free(entry);
        }
}

void audit_queue_free(AuditQueue *audit_queue) {
        if (audit_queue)
                entries_free(&audit_queue->waiting);
        free(audit_queue);
}

void audit_queue_add(AuditQueue *audit_queue, const AuditRecord *record, bool session_used) {
        pthread_mutex_lock(&audit_queue->lock);

        size_t room = isempty(record->reason) && !isempty(record->event) ? WAITING_MAX : WAITING_MAX / 2;
        Entry *entry = audit_queue->n_waiting < room ? malloc(sizeof *entry) : NULL;
        if (entry) {
                *entry = (Entry){ .record = *record, .session_used = session_used };
                entry->record.id = isempty(record->event) ? 0 : ++audit_queue->last_id;
                TAILQ_INSERT_TAIL(&audit_queue->waiting, entry, link);
                audit_queue->n_waiting++;
        } else if (!isempty(record->event))
                audit_queue->n_dropped++;

        pthread_mutex_unlock(&audit_queue->lock);
}

bool audit_queue_is_empty(AuditQueue *audit_queue) {
        pthread_mutex_lock(&audit_queue->lock);
        bool empty = audit_queue->n_waiting == 0;
        pthread_mutex_unlock(&audit_queue->lock);
        return empty;
}

int64_t audit_queue_last_id(AuditQueue *audit_queue) {
        pthread_mutex_lock(&audit_queue->lock);
        int64_t id = audit_queue->last_id;
        pthread_mutex_unlock(&audit_queue->lock);
        return id;
}

static Verdict add(AuditQueue *audit_queue, Store *store, const AuditRecord *record) {
        audit_queue->n_untrimmed += !isempty(record->reason);
        return store_add_audit(store, record);
}

Verdict audit_queue_trim(AuditQueue *audit_queue, Store *store, int64_t n_kept) {
        if (audit_queue->n_untrimmed < TRIM_EVERY)
                return VERDICT_OK;
        audit_queue->n_untrimmed = 0;
        /* More than can have come since, and few enough not to hold the store up after the limit was lowered.
         */
        return store_trim_refusals(store, n_kept, WAITING_MAX);
}

Verdict audit_queue_store(AuditQueue *audit_queue, Store *store, AuditRecord *record) {
        pthread_mutex_lock(&audit_queue->lock);
        record->id = ++audit_queue->last_id;
        pthread_mutex_unlock(&audit_queue->lock);
        return add(audit_queue, store, record);
}

Verdict audit_queue_store_waiting(AuditQueue *audit_queue, Store *store) {
        _cleanup_(entries_free) Entries taken = TAILQ_HEAD_INITIALIZER(taken);
        Entry *entry;

        pthread_mutex_lock(&audit_queue->lock);
        size_t n_dropped = audit_queue->n_dropped;
        TAILQ_CONCAT(&taken, &audit_queue->waiting, link);
        audit_queue->n_waiting = audit_queue->n_dropped = 0;
        pthread_mutex_unlock(&audit_queue->lock);

        if (n_dropped > 0)
                log_warning("%zu decisions came too fast for the audit trail, and are only in this log",
                            n_dropped);

        TAILQ_FOREACH(entry, &taken, link) {
                if (!isempty(entry->record.event))
                        TRY(add(audit_queue, store, &entry->record));
                if (entry->session_used)
                        TRY(store_touch_session(store, entry->record.session_id, entry->record.time));
        }
        return VERDICT_OK;
}

void audit_complete(AuditRecord *record, usec_t wall, const char *origin, Verdict verdict) {
        record->time = wall;
        TEXT_COPY(origin, record->origin);
        TEXT_COPY(verdict_info(verdict)->reason, record->reason);
}

void audit_log(const AuditRecord *record, Verdict verdict) {
        const LogField fields[] = {
                { "MESSAGE_ID", event_message_id(record->event, verdict, record->locks_out) },
                { "AUTHTOK_EVENT", record->event },
                { "AUTHTOK_REASON", record->reason },
                { "AUTHTOK_USER", record->user },
                { "AUTHTOK_SESSION", record->session_id },
                { "AUTHTOK_SERVICE", record->service },
                { "AUTHTOK_ORIGIN", record->origin },
                { "AUTHTOK_DETAIL", record->detail },
        };
        char message[1024];

        /* What the caller chose comes last, where it cannot pass for another part of the line. */
        snprintf(message, sizeof message, "%s %s%s origin=%s%s%s%s%s%s%s", record->event,
                 verdict == VERDICT_OK ? "ok" : "refused reason=", record->reason, record->origin,
                 isempty(record->session_id) ? "" : " session=", record->session_id,
                 isempty(record->service) ? "" : " service=", record->service,
                 isempty(record->user) ? "" : " user=", record->user);
        if (verdict == VERDICT_TOKEN_REUSED)
                snprintf(message + strlen(message), sizeof message - strlen(message), " (%s)",
                         record->detail);

        int priority = verdict == VERDICT_TOKEN_REUSED                      ? LOG_ERR
                       : verdict == VERDICT_NOT_CLOSED || record->locks_out ? LOG_WARNING
                       : verdict == VERDICT_OK                              ? LOG_INFO
                                                                            : LOG_NOTICE;
        log_fields(priority, message, fields, ELEMENTSOF(fields));
}
