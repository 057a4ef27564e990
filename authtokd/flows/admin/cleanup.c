#include "authtokd/flows/admin/cleanup.h"

#include "authtokd/flows/session/resources.h"
#include "authtokd/flows/user/guest.h"

static Verdict sweep_batch(Flow *flow, Verdict (*delete_batch)(Store *, Sweep *), usec_t keep, Sweep *sweep) {
        TRANSACTION(transaction);

        TRY(flow_begin(flow, &transaction));
        sweep->cutoff = (Instant){ .wall = flow->now.wall - keep, .steady = flow->now.steady - keep };
        TRY(delete_batch(flow->store, sweep));
        /* Once for each sweep, since a batch that deletes nothing needs no sync. */
        if (!sweep->more)
                TRY(store_save_instant(flow->store, &flow->now));
        return store_commit(&transaction);
}

Verdict flow_sweep_blacklist(Flow *flow, Sweep *sweep) {
        return sweep_batch(flow, store_sweep_blacklist, flow->context->config->clock_skew, sweep);
}

/* A dead session is kept for a while, so that the trail can say why its token is refused, and for as long as
 * a login that it opened can be closed. */
Verdict flow_sweep_sessions(Flow *flow, Sweep *sweep) {
        _cleanup_(json_text_freep) char *spared = NULL, *guests = NULL;
        json_auto_t *names = NULL;

        if (flow->worker == WORKER_LOOP)
                return VERDICT_NEEDS_WRITER;
        TRY(sessions_with_logins(flow, &spared));
        TRY(guest_list(flow, "accounts", &names));
        guests = json_dumps(names, JSON_COMPACT);
        if (!guests)
                return VERDICT_FAULT;

        sweep->guests = guests;
        sweep->spared = spared;
        Verdict verdict =
                sweep_batch(flow, store_sweep_sessions, flow->context->config->keep_sessions, sweep);
        sweep->spared = sweep->guests = NULL;
        return verdict;
}

/* Kept as dead sessions are, so that whoever comes late is told that the code has expired. */
Verdict flow_sweep_codes(Flow *flow, Sweep *sweep) {
        return sweep_batch(flow, store_sweep_codes, flow->context->config->keep_sessions, sweep);
}

Verdict flow_sweep_imports(Flow *flow, Sweep *sweep) {
        return sweep_batch(flow, store_sweep_imports, 0, sweep);
}

Verdict flow_sweep_audit(Flow *flow, Sweep *sweep) {
        return sweep_batch(flow, store_sweep_audit, flow->context->config->keep_audit, sweep);
}
