#pragma once

/* The way into the audit trail. A decision that changes the store is recorded in the same transaction. One
 * that does not is logged at once and waits here for the writer, so that no login waits for the disk. IDs
 * are handed out here, which keeps both kinds in order. Any thread may call these. */

#include "authtokd/store/store.h"

typedef struct Trail Trail;

Trail *trail_new(int64_t last_id);
void trail_free(Trail *trail);

/* A record without an event only sets its session's time of last use. */
void trail_enqueue(Trail *trail, const AuditRecord *record, bool session_used);
bool trail_is_empty(Trail *trail);

/* Both need a transaction. Waiting records are given up even if that fails: the journal has them. */
Verdict trail_store(Trail *trail, Store *store, AuditRecord *record);
Verdict trail_store_waiting(Trail *trail, Store *store);

/* Now and then drops the oldest refusals beyond so many, but never an alarm. Needs a transaction. */
Verdict trail_trim(Trail *trail, Store *store, int64_t n_kept);

int64_t trail_last_id(Trail *trail);

void audit_complete(AuditRecord *record, usec_t wall, const char *origin, Verdict verdict);
void audit_log(const AuditRecord *record, Verdict verdict);
