#include "authtokd/flows/admin/issue.h"

#include "authtokd/flows/user/binding.h"
#include "authtokd/flows/user/lookup.h"
#include "authtokd/flows/user/profile.h"

/* A user who exists already is never bound here: somebody else may have registered the name. */
static Verdict find_or_add_user(Flow *flow, const char *name, UserRecord *ret) {
        Verdict verdict = store_find_user(flow->store, name, ret);

        if (verdict == VERDICT_USER_NOT_FOUND) {
                TRY(profile_new(flow, name, ret));
                TRY(binding_make(flow, ret));
                return store_add_user(flow->store, ret);
        }
        TRY(verdict);
        TRY(lookup_refuse_disabled(flow, ret));
        return binding_explain(flow, ret);
}

Verdict flow_issue(Flow *flow, const char *name, const SessionOptions *options, Grant *ret) {
        TRANSACTION(transaction);

        flow_audit(flow, EVENT_ISSUE, name);
        TRY(grant_draft(flow, options, TOKEN_LOGIN, ret));
        TRY(flow_authorize(flow, ACTION_ISSUE));

        TRY(flow_begin(flow, &transaction));
        TRY(find_or_add_user(flow, name, &ret->user));
        TRY(grant_open(flow, ret));
        return flow_commit(flow, &transaction, VERDICT_OK);
}
