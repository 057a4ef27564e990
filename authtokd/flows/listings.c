#include "authtokd/flows/listings.h"

#include "authtokd/flows/lookup.h"

Verdict flow_list_sessions(Flow *flow, const char *name, Page page, SessionVisitor *visit, void *userdata) {
        UserRecord user;

        TRY(flow_catch_up(flow));
        if (!name) {
                TRY(flow_authorize(flow, ACTION_INSPECT));
                return store_list_live_sessions(flow->store, NULL, &flow->now, page, visit, userdata);
        }

        Verdict verdict = lookup_own_or_authorized(flow, name, ACTION_INSPECT, &user);
        if (verdict == VERDICT_USER_NOT_FOUND && isempty(name))
                return VERDICT_OK;
        TRY(verdict);
        return store_list_live_sessions(flow->store, user.id, &flow->now, page, visit, userdata);
}

Verdict flow_list_audit(Flow *flow, const AuditFilter *filter, AuditVisitor *visit, void *userdata) {
        TRY(flow_authorize(flow, ACTION_INSPECT));
        TRY(flow_catch_up(flow));
        return store_list_audit(flow->store, filter, visit, userdata);
}
