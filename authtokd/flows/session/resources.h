#pragma once

/* The rules for what a token has gained on the running system: see store/footholds.h. */

#include "authtokd/flows/core/flow.h"
#include "common/util/json.h"

/* Completes the foothold, whose ID and kind are set, and records it. */
Verdict foothold_add(Flow *flow, Foothold *foothold, const char *session_id, const UserRecord *user);

/* For a login whose session stage is running. */
Verdict foothold_add_login(Flow *flow, Foothold *login, bool made_logind_session, const char *session_id,
                           const UserRecord *user);

/* Has everything ended that runs as the user. */
Verdict foothold_add_processes(Flow *flow, const UserRecord *user);

/* Notes which logind session and audit session a login's host is in. Returns false if that is no news. */
bool login_locate(Foothold *login);

/* The session's logins that are open. The caller frees the array. */
Verdict logins_of(const Flow *flow, const char *session_id, Foothold **ret, size_t *ret_count);

/* A JSON array with the session's ID for each such login. */
Verdict sessions_with_logins(const Flow *flow, char **ret);

typedef enum Fate {
        FATE_STAYS,
        FATE_ENDS,
        FATE_GONE
} Fate;

typedef struct Judgement {
        Foothold foothold;
        Fate fate;
        usec_t time_left; /* With FATE_STAYS: until it must end. For polkit's: until it lapses. */
} Judgement;

/* Decides from the store, so that a revocation takes its course even after a crash. It never needs a Unix
 * account to judge a login. */
Verdict flow_judge_foothold(Flow *flow, const char *id, Judgement *ret);

/* Records that it was ended, or why not. */
Verdict flow_record_ending(Flow *flow, const Judgement *judgement, const char *failure);
