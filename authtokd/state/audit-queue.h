#pragma once

/* The way into the audit trail. A decision that changes the store is recorded in the same transaction. One
 * that does not is logged at once and waits here for the writer, so that no login waits for the disk. IDs
 * are handed out here, which keeps both kinds in order. Any thread may call these. */

#include "authtokd/base/events.h"
#include "authtokd/store/store.h"

typedef struct AuditQueue AuditQueue;

AuditQueue *audit_queue_new(int64_t last_id);
void audit_queue_free(AuditQueue *audit_queue);

/* A record without an event only sets its session's time of last use. */
void audit_queue_add(AuditQueue *audit_queue, const AuditRecord *record, bool session_used);
bool audit_queue_is_empty(AuditQueue *audit_queue);

/* Both need a transaction. Waiting records are given up even if that fails: the journal has them. */
Verdict audit_queue_store(AuditQueue *audit_queue, Store *store, AuditRecord *record);
Verdict audit_queue_store_waiting(AuditQueue *audit_queue, Store *store);

/* Now and then drops the oldest refusals beyond so many, but never an alarm. Needs a transaction. */
Verdict audit_queue_trim(AuditQueue *audit_queue, Store *store, int64_t n_kept);

int64_t audit_queue_last_id(AuditQueue *audit_queue);

void audit_complete(AuditRecord *record, usec_t wall, const char *origin, Verdict verdict);
void audit_log(const AuditRecord *record, Verdict verdict);
