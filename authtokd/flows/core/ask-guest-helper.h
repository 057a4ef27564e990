#pragma once

/* What a flow asks of authtok-guest. It waits for the answer, so it holds no transaction and has a worker of
 * its own. */

#include "authtokd/flows/core/flow.h"

static inline Verdict flow_need_guest_helper(const Flow *flow) {
        return flow->worker == WORKER_GUESTS ? VERDICT_OK : VERDICT_NEEDS_GUEST_HELPER;
}

/* Of the tries that have failed in a row. Each step is recorded once with each result, however many there
 * are. */
typedef struct AuditedSteps {
        char done[384], failed[384];
} AuditedSteps;

/* Takes the request, and puts each step in the audit trail. A failure is explained to the caller. The last
 * two may be NULL. */
Verdict ask_guest_helper(Flow *flow, json_t *request, AuditedSteps *audited, json_t **ret_reply);
