#pragma once

/* What an administrator does with users. */

#include "authtokd/flows/revoke.h"

/* NULL leaves a thing as it is. */
typedef struct UserChanges {
        const char *email, *roles;
} UserChanges;

typedef struct UserDetails {
        UserRecord user;
        Verdict binding;
        int64_t n_sessions;
} UserDetails;

Verdict flow_add_user(Flow *flow, const char *name, bool bind, const UserChanges *changes, UserRecord *ret);
Verdict flow_list_users(Flow *flow, Page page, UserVisitor *visit, void *userdata);
Verdict flow_get_user(Flow *flow, const char *name, UserDetails *ret);

/* Also revokes the user's sessions, so that enabling them again brings no token back. */
Verdict flow_disable_user(Flow *flow, const char *name, Revocation *ret);
Verdict flow_enable_user(Flow *flow, const char *name, UserRecord *ret);
Verdict flow_remove_user(Flow *flow, const char *name, Revocation *ret);
