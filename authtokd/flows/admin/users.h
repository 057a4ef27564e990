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

/* An administrator adds a user, or changes one. */

/* NULL leaves a thing as it is, and an empty text removes it. */
typedef struct UserChanges {
        const char *email, *password, *extra_scope;
        const char *roles, *add_roles, *remove_roles;
        const char *link, *unlink; /* See identities.h. */
        bool email_verified, no_totp;
        const bool *bind; /* Bind the Unix account of the user's name, or unbind it. */
} UserChanges;

Verdict flow_add_user(Flow *flow, const char *name, const UserChanges *changes, UserRecord *ret);

/* A new password ends the user's sign-ins, and a change of binding all their sessions. */
Verdict flow_set_user(Flow *flow, const char *name, const UserChanges *changes, UserRecord *ret,
                      Revocation *ret_revocation);
