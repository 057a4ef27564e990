#pragma once

/* An administrator adds a user, or changes one. */

#include "authtokd/flows/session/revoke.h"

/* NULL leaves a thing as it is, and an empty text removes it. */
typedef struct UserChanges {
        const char *email, *password, *extra_scope;
        const char *roles, *add_roles, *remove_roles;
        const char *link, *unlink; /* See identities.h. */
        bool email_verified;
        const bool *bind; /* Bind the Unix account of the user's name, or unbind it. */
} UserChanges;

Verdict flow_add_user(Flow *flow, const char *name, const UserChanges *changes, UserRecord *ret);

/* A new password ends the user's sign-ins, and a change of binding all their sessions. */
Verdict flow_set_user(Flow *flow, const char *name, const UserChanges *changes, UserRecord *ret,
                      Revocation *ret_revocation);
