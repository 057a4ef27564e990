#include "authtokd/flows/revoke.h"

#include <inttypes.h>

#include "authtokd/flows/credential.h"
#include "authtokd/flows/lookup.h"

Verdict revoke_session(Flow *flow, SessionRecord *session, Revocation *revocation) {
        if (session->revoked_at != 0)
                return VERDICT_OK;

        revocation->n_sessions +=
                session->evicted_at == 0 && session->uses_left != 0 && session->expires_at > flow->now.steady;
        session->revoked_at = flow->now.wall;
        return store_update_session(flow->store, session);
}

Verdict revoke_sessions_of(Flow *flow, const UserRecord *user, SessionChoice choice, Revocation *revocation) {
        int64_t before, after;

        TRY(store_count_live_sessions(flow->store, user->id, &flow->now, &before));
        TRY(store_revoke_sessions(flow->store, user->id, choice, &flow->now));
        TRY(store_count_live_sessions(flow->store, user->id, &flow->now, &after));

        revocation->n_sessions += before - after;
        flow_audit_detail(flow, "sessions revoked: %" PRIi64, before - after);
        return VERDICT_OK;
}

Verdict flow_revoke_session(Flow *flow, const char *id, Revocation *ret) {
        TRANSACTION(transaction);
        SessionRecord session;
        UserRecord user;

        flow_audit(flow, "revoke", NULL);
        TRY(flow_begin(flow, &transaction));
        TRY(lookup_session(flow, id, &session, &user));
        flow_audit_user(flow, user.name);
        flow_audit_session(flow, &session);
        TRY(revoke_session(flow, &session, ret));
        return flow_commit(flow, &transaction, VERDICT_OK);
}

Verdict flow_revoke_user(Flow *flow, const char *name, const char *keep, Revocation *ret) {
        TRANSACTION(transaction);
        UserRecord user;

        flow_audit(flow, "revoke", name);
        TRY(flow_begin(flow, &transaction));

        Verdict verdict = lookup_own_or_authorized(flow, name, ACTION_MANAGE_SESSIONS, &user);
        if (verdict == VERDICT_USER_NOT_FOUND && isempty(name))
                return VERDICT_OK;
        TRY(verdict);

        flow_audit_user(flow, user.name);
        TRY(revoke_sessions_of(flow, &user, (SessionChoice){ keep }, ret));
        return flow_commit(flow, &transaction, VERDICT_OK);
}

Verdict flow_revoke_token(Flow *flow, const char *secret, Revocation *ret) {
        TRANSACTION(transaction);
        Credential credential;

        flow_audit(flow, "revoke", NULL);
        TRY(flow_begin(flow, &transaction));
        TRY(credential_lookup(flow, secret, &credential));
        TRY(revoke_session(flow, &credential.session, ret));
        return flow_commit(flow, &transaction, VERDICT_OK);
}
