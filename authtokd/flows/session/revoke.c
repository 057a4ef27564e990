#include "authtokd/flows/session/revoke.h"

#include <inttypes.h>

#include "authtokd/flows/core/rate-limit.h"
#include "authtokd/flows/session/credential.h"
#include "authtokd/flows/session/resources.h"
#include "authtokd/flows/user/guest.h"
#include "authtokd/flows/user/lookup.h"
#include "common/util/text.h"

static Verdict note_revoked(Flow *flow, const char *user_id, const char *session_id) {
        Effect effect = { EFFECT_REVOKED };

        TEXT_COPY(user_id, effect.revoked.user_id);
        TEXT_COPY(session_id, effect.revoked.session_id);
        return flow_add_effect(flow, &effect);
}

Verdict revoke_session(Flow *flow, SessionRecord *session, Revocation *revocation) {
        TRY(note_revoked(flow, session->user_id, session->id));
        if (session->revoked_at != 0 && !session->keep_running)
                return VERDICT_OK;

        revocation->n_sessions += session->revoked_at == 0 && session->evicted_at == 0 &&
                                  session->uses_left != 0 && session->expires_at > flow->now.steady;
        revocation->changed = true;
        session->revoked_at = session->revoked_at ?: flow->now.wall;
        session->keep_running = revocation->keep_running;
        return store_update_session(flow->store, session);
}

Verdict revoke_sessions_of(Flow *flow, const UserRecord *user, SessionChoice choice, Revocation *revocation) {
        int64_t before, after;
        bool changed;

        TRY(note_revoked(flow, user->id, ""));
        TRY(store_count_live_sessions(flow->store, user->id, &flow->now, &before));
        TRY(store_revoke_sessions(flow->store, user->id, choice, revocation->keep_running, &flow->now,
                                  &changed));
        TRY(store_count_live_sessions(flow->store, user->id, &flow->now, &after));

        revocation->n_sessions += before - after;
        revocation->changed |= changed;
        flow_audit_detail(flow, "sessions revoked: %" PRIi64, before - after);
        return VERDICT_OK;
}

Verdict revocation_commit(Flow *flow, Transaction *transaction, const Revocation *revocation) {
        if (!revocation->changed && !revocation->terminate_user && !flow->caller.privileged &&
            !flow->caller.granted[ACTION_MANAGE_SESSIONS])
                flow_audit(flow, EVENT_NONE, NULL);
        return flow_commit(flow, transaction, VERDICT_OK);
}

static Verdict check_asked(Flow *flow, const UserRecord *user, const Revocation *asked) {
        if (asked->keep_running && asked->terminate_user)
                return flow_refuse(flow, VERDICT_INVALID_ARGUMENT,
                                   "either keep the logins running or terminate the user, not both");
        /* Else whoever has a token could revoke it first, and so keep their shell when reuse is found. */
        if (asked->keep_running || (asked->terminate_user && user->uid != flow->caller.uid))
                return flow_authorize(flow, ACTION_MANAGE_SESSIONS);
        return VERDICT_OK;
}

static Verdict check_can_keep_running(Flow *flow, const UserRecord *user) {
        GuestStatus status;

        if (guest_status(flow, user->name, &status) != VERDICT_OK || isempty(status.user_id) ||
            guest_status_state(&status) != GUEST_CLOSING)
                return VERDICT_OK;
        return flow_refuse_on_record(
                flow, VERDICT_INVALID_ARGUMENT,
                "nothing was revoked: a guest's account closes with their last session, so their logins cannot keep running");
}

static Verdict commit(Flow *flow, Transaction *transaction, const UserRecord *user, const Revocation *asked) {
        if (asked->keep_running) {
                TRY(check_can_keep_running(flow, user));
                flow_audit_detail(flow, "sessions revoked: %" PRIi64 "; logins keep running",
                                  asked->n_sessions);
        }
        TRY(revocation_commit(flow, transaction, asked));

        /* Whether the uid is still the user's is asked later, since a revocation waits for no directory. */
        if (asked->terminate_user && user->uid != NOT_BOUND)
                return resource_add_processes(flow, flow->report.audit.session_id, user);
        return VERDICT_OK;
}

Verdict flow_revoke_session(Flow *flow, const char *id, Revocation *ret) {
        TRANSACTION(transaction);
        SessionRecord session;
        UserRecord user;

        flow_audit(flow, EVENT_REVOKE, NULL);
        TRY(flow_begin(flow, &transaction));
        TRY(lookup_session(flow, id, &session, &user));
        flow_audit_user(flow, user.name);
        flow_audit_session(flow, &session);
        TRY(check_asked(flow, &user, ret));
        TRY(revoke_session(flow, &session, ret));
        return commit(flow, &transaction, &user, ret);
}

Verdict flow_revoke_user(Flow *flow, const char *name, const char *keep, Revocation *ret) {
        TRANSACTION(transaction);
        UserRecord user;

        flow_audit(flow, EVENT_REVOKE, name);
        TRY(flow_begin(flow, &transaction));

        Verdict verdict = lookup_own_or_authorized(flow, name, ACTION_MANAGE_SESSIONS, &user);
        if (verdict == VERDICT_USER_NOT_FOUND && isempty(name))
                return VERDICT_OK;
        TRY(verdict);

        flow_audit_user(flow, user.name);
        TRY(check_asked(flow, &user, ret));
        TRY(revoke_sessions_of(flow, &user, (SessionChoice){ keep }, ret));
        return commit(flow, &transaction, &user, ret);
}

/* No limit stands between anybody and ending a session that is still open. */
static Verdict admit_token(Flow *flow, const char *secret, Credential *ret) {
        TRY(rate_limit_refusal(flow, LIMIT_REFUSED_TOKENS, credential_lookup(flow, secret, ret)));
        return ret->session.revoked_at != 0 ? rate_limit_charge(flow, LIMIT_REFUSED_TOKENS) : VERDICT_OK;
}

Verdict flow_revoke_token(Flow *flow, const char *secret, Revocation *ret) {
        TRANSACTION(transaction);
        Credential credential;

        flow_audit(flow, EVENT_REVOKE, NULL);
        if (!flow->caller.privileged)
                TRY(admit_token(flow, secret, &credential));
        TRY(flow_begin(flow, &transaction));
        TRY(credential_lookup(flow, secret, &credential));
        TRY(check_asked(flow, &credential.user, ret));
        TRY(revoke_session(flow, &credential.session, ret));
        return commit(flow, &transaction, &credential.user, ret);
}
