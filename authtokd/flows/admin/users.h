#pragma once

/* Looking at users, shutting them out, and letting them in again. */

#include "authtokd/flows/session/revoke.h"

typedef struct UserDetails {
        UserRecord user;
        Verdict binding;
        int64_t n_sessions;
} UserDetails;

Verdict flow_list_users(Flow *flow, Page page, UserVisitor *visit, void *userdata);
Verdict flow_get_user(Flow *flow, const char *name, UserDetails *ret);

/* Also revokes the user's sessions, so that enabling them again brings no token back. */
Verdict flow_disable_user(Flow *flow, const char *name, Revocation *ret);
Verdict flow_enable_user(Flow *flow, const char *name, UserRecord *ret);
Verdict flow_unlock_user(Flow *flow, const char *name, UserRecord *ret);
Verdict flow_remove_user(Flow *flow, const char *name, Revocation *ret);
