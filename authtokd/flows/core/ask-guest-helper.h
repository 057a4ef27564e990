#pragma once

/* What a flow asks of authtok-guest. It waits for the answer, so it holds no transaction and has a worker of
 * its own. */

#include "authtokd/flows/core/flow.h"

static inline Verdict flow_need_guest_helper(const Flow *flow) {
        return flow->worker == WORKER_GUESTS ? VERDICT_OK : VERDICT_NEEDS_GUEST_HELPER;
}

/* Takes the request, and puts each step in the audit trail: for a retry, only if it succeeds. A failure is
 * explained to the caller. ret_reply may be NULL. */
Verdict ask_guest_helper(Flow *flow, json_t *request, bool is_retry, json_t **ret_reply);
