#pragma once

/* The rules for what a token has gained on the running system: see state/resource-table.h. */

#include "authtokd/flows/core/flow.h"
#include "common/util/json.h"

/* Completes the resource, whose ID and kind are set, and records it. */
Verdict resource_add(Flow *flow, Resource *resource, const char *session_id, const UserRecord *user);

/* For a login whose session stage is running. */
Verdict resource_add_login(Flow *flow, Resource *login, bool made_logind_session, const char *session_id,
                           const UserRecord *user);

/* Has everything ended that runs as the user. */
Verdict resource_add_processes(Flow *flow, const char *session_id, const UserRecord *user);

/* Notes which logind session and audit session a login's host is in. Returns false if that is no news. */
bool login_locate(Resource *login);

/* The session's logins that are open. The caller frees the array. */
Verdict logins_of(const Flow *flow, const char *session_id, Resource **ret, size_t *ret_count);

/* A JSON array with the session's ID for each such login. */
Verdict sessions_with_logins(const Flow *flow, char **ret);

typedef enum CloseDecision {
        CLOSE_LATER,
        CLOSE_NOW,
        CLOSE_NOT_NEEDED
} CloseDecision;

typedef struct CloseCheck {
        Resource resource;
        CloseDecision decision;
        usec_t time_left; /* With CLOSE_LATER: until it must end. For polkit's: until it lapses. */
} CloseCheck;

/* Decides from the store, so that a revocation takes its course even after a crash. It never needs a Unix
 * account for a login. */
Verdict flow_check_resource(Flow *flow, const char *id, CloseCheck *ret);

/* Records that it was ended, or why not. */
Verdict flow_record_ending(Flow *flow, const CloseCheck *check, const char *failure);
