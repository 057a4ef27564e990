#pragma once

/* Bringing in users with the password hashes that they have. An import takes any number of batches, and none
 * of its users exists until it is committed. It never changes a user who is there already. */

#include "authtokd/flows/core/flow.h"

typedef enum RowOutcome {
        ROW_ADDED,
        ROW_UNCHANGED, /* The user is there, as the row describes them. */
        ROW_SKIPPED,
        ROW_FAULTY,
        N_ROW_OUTCOMES
} RowOutcome;

typedef struct ImportRow {
        const char *name, *email, *hash, *roles; /* NULL: none. */
        bool email_verified, disabled;

        RowOutcome outcome;
        bool still_enabled; /* The row is disabled, but its user was there already and is not. */
        char fault[512];
} ImportRow;

typedef struct ImportBatch {
        int64_t id;
        bool bind;          /* Bind the Unix accounts of these names. */
        bool skip_existing; /* A user who differs from their row is no fault. */
        ImportRow *rows;
        size_t n_rows;
} ImportBatch;

/* Only this asks polkit. From then on the ID, with the same uid, is the proof. */
Verdict flow_begin_import(Flow *flow, int64_t *ret_id);

/* Succeeds even if rows are faulty, so that all of them can be reported. Then the import cannot be committed.
 */
Verdict flow_import_batch(Flow *flow, const ImportBatch *batch);

Verdict flow_commit_import(Flow *flow, int64_t id, int64_t *ret_added);
Verdict flow_cancel_import(Flow *flow, int64_t id);
