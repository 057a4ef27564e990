#pragma once

/* Ending sessions. What they opened is ended afterwards, by jobs/closer. */

#include "authtokd/flows/core/flow.h"

typedef struct Revocation {
        /* What was asked for. By default the sessions' logins end, and nothing else. */
        bool keep_running, terminate_user;

        int64_t n_sessions; /* Those that were live until now. */
        bool changed;       /* It may also have ended one that had only logins left. */
} Revocation;

Verdict flow_revoke_session(Flow *flow, const char *id, Revocation *ret);

/* An empty name means the caller's own. keep is a set of session IDs, or NULL. */
Verdict flow_revoke_user(Flow *flow, const char *name, const char *keep, Revocation *ret);

/* Whoever holds a token may end its session. */
Verdict flow_revoke_token(Flow *flow, const char *secret, Revocation *ret);

/* The steps that other flows take inside their own transactions. Both add to the revocation. */
Verdict revoke_session(Flow *flow, SessionRecord *session, Revocation *revocation);
Verdict revoke_sessions_of(Flow *flow, const UserRecord *user, SessionChoice choice, Revocation *revocation);

/* One that changed nothing is recorded only for an administrator: others could fill the trail with them. */
Verdict revocation_commit(Flow *flow, Transaction *transaction, const Revocation *revocation);
