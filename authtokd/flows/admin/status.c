#include "authtokd/flows/admin/status.h"

#include "authtokd/flows/session/resources.h"

Verdict flow_figures(Flow *flow, Figures *ret) {
        _cleanup_(freep) Resource *logins = NULL;
        size_t n_logins;

        TRY(flow_authorize(flow, ACTION_INSPECT));
        TRY(flow_catch_up(flow));
        TRY(logins_of(flow, NULL, &logins, &n_logins));
        ret->logins = (int64_t) n_logins;
        return store_take_census(flow->store, &flow->now, flow->now.wall - ALARMS_SPAN, &ret->census);
}

Verdict flow_overview(Flow *flow, Overview *ret, AuditVisitor *visit_alarm, void *userdata) {
        _cleanup_(json_text_freep) char *logins = NULL;

        TRY(flow_figures(flow, &ret->figures));
        TRY(sessions_with_logins(flow, &logins));
        TRY(store_tally_users(flow->store, &flow->now, logins, &ret->users));
        TRY(store_tally_locks(flow->store, &flow->now, &ret->locks));
        TRY(store_tally_hours(flow->store, &flow->now, &ret->hours));
        TRY(store_tally_origins(flow->store, &flow->now, &ret->origins));
        return store_list_alarms(flow->store, flow->now.wall - ALARMS_SPAN, ALARMS_SHOWN, visit_alarm,
                                 userdata);
}
