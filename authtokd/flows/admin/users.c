#include "authtokd/flows/admin/users.h"

#include "authtokd/flows/user/binding.h"
#include "authtokd/flows/user/lookup.h"

Verdict flow_list_users(Flow *flow, Page page, UserVisitor *visit, void *userdata) {
        TRY(flow_authorize(flow, ACTION_INSPECT));
        TRY(flow_catch_up(flow));
        return store_list_users(flow->store, page, visit, userdata);
}

Verdict flow_get_user(Flow *flow, const char *name, UserDetails *ret) {
        TRY(flow_catch_up(flow));
        TRY(lookup_own_or_authorized(flow, name, ACTION_INSPECT, &ret->user));
        ret->binding = binding_check(flow, &ret->user);
        if (verdict_is_need(ret->binding))
                return ret->binding;
        return store_count_live_sessions(flow->store, ret->user.id, &flow->now, &ret->n_sessions);
}

static Verdict begin_change(Flow *flow, const char *event, const char *name, Transaction *ret,
                            UserRecord *ret_user) {
        flow_audit(flow, event, name);
        TRY(flow_authorize(flow, ACTION_MANAGE_USERS));
        TRY(flow_begin(flow, ret));
        return lookup_user(flow, name, ret_user);
}

Verdict flow_disable_user(Flow *flow, const char *name, Revocation *ret) {
        TRANSACTION(transaction);
        UserRecord user;

        TRY(begin_change(flow, "disable-user", name, &transaction, &user));
        user.disabled = true;
        TRY(store_update_user(flow->store, &user));
        TRY(store_remove_codes(flow->store, user.id, PURPOSE_NONE));
        TRY(revoke_sessions_of(flow, &user, (SessionChoice){}, ret));
        return flow_commit(flow, &transaction, VERDICT_OK);
}

Verdict flow_enable_user(Flow *flow, const char *name, UserRecord *ret) {
        TRANSACTION(transaction);

        TRY(begin_change(flow, "enable-user", name, &transaction, ret));
        ret->disabled = false;
        TRY(store_update_user(flow->store, ret));
        return flow_commit(flow, &transaction, VERDICT_OK);
}

Verdict flow_unlock_user(Flow *flow, const char *name, UserRecord *ret) {
        TRANSACTION(transaction);

        TRY(begin_change(flow, "unlock-user", name, &transaction, ret));
        ret->failures = ret->locked_until = 0;
        TRY(store_update_user(flow->store, ret));
        return flow_commit(flow, &transaction, VERDICT_OK);
}

Verdict flow_remove_user(Flow *flow, const char *name, Revocation *ret) {
        TRANSACTION(transaction);
        UserRecord user;

        TRY(begin_change(flow, "remove-user", name, &transaction, &user));
        TRY(revoke_sessions_of(flow, &user, (SessionChoice){}, ret));
        TRY(store_remove_user(flow->store, user.id));
        return flow_commit(flow, &transaction, VERDICT_OK);
}
