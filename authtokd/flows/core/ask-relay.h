#pragma once

/* What a flow asks of the relay. It waits for the answer, so it holds no transaction and has a worker of its
 * own. */

#include "authtokd/flows/core/flow.h"

/* Says what is missing, if the relay is. */
Verdict require_relay(Flow *flow);

/* Both take the request. A failure is explained to the caller and in the audit record. */
Verdict ask_mail_server(Flow *flow, json_t *request);
Verdict ask_provider(Flow *flow, const Provider *provider, const char *operation, json_t *request,
                     json_t **ret);

static inline Verdict flow_need_provider(const Flow *flow) {
        return flow->worker == WORKER_PROVIDER ? VERDICT_OK : VERDICT_NEEDS_PROVIDER;
}
