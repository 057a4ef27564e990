#include "authtokd/flows/session/listings.h"

#include "authtokd/flows/session/resources.h"
#include "authtokd/flows/user/lookup.h"

Verdict list_sessions_of(Flow *flow, const char *user_id, const char *audience, Page page,
                         SessionVisitor *visit, void *userdata) {
        _cleanup_(json_text_freep) char *with_logins = NULL;

        TRY(sessions_with_logins(flow, &with_logins));
        return store_list_live_sessions(flow->store, user_id, audience, &flow->now, with_logins, page, visit,
                                        userdata);
}

Verdict flow_list_sessions(Flow *flow, const char *name, Page page, SessionVisitor *visit, void *userdata) {
        UserRecord user;

        TRY(flow_catch_up(flow));
        if (!name) {
                TRY(flow_authorize(flow, ACTION_INSPECT));
                return list_sessions_of(flow, NULL, NULL, page, visit, userdata);
        }

        Verdict verdict = lookup_own_or_authorized(flow, name, ACTION_INSPECT, &user);
        if (verdict == VERDICT_USER_NOT_FOUND && isempty(name))
                return VERDICT_OK;
        TRY(verdict);
        return list_sessions_of(flow, user.id, NULL, page, visit, userdata);
}

Verdict flow_list_audit(Flow *flow, const AuditFilter *filter, AuditVisitor *visit, void *userdata) {
        AuditFilter settled = *filter;

        /* Entries are not stored in the order of their IDs. None up to this one is still to come, so a reader
         * who goes on from the last that they got misses nothing. */
        int64_t last_id = audit_queue_last_id(flow->context->audit_queue);
        if (settled.before_id > last_id)
                settled.before_id = last_id + 1;

        TRY(flow_authorize(flow, ACTION_INSPECT));
        TRY(flow_catch_up(flow));
        return store_list_audit(flow->store, &settled, visit, userdata);
}
