#pragma once

/* A guest's lines in passwd, shadow and group. The distribution's tools change them. */

#include "authtok-guest/task.h"

typedef enum Ownership {
        ACCOUNT_OURS,
        ACCOUNT_GONE,    /* It was deleted, or never made, and no account has its uid. */
        ACCOUNT_FOREIGN, /* An administrator has renamed it, or given its uid to another account. */
        ACCOUNT_UNKNOWN, /* The files cannot be read. */
} Ownership;

/* These read only local files, so that no directory holds up a closing. */
Ownership account_ownership(const Guest *guest);
bool account_is_expired(const Guest *guest);
bool account_has_groups(const Guest *guest);

/* Both refuse the request, unless all is well. The first asks the directory too. */
bool account_check_name_is_free(Task *task);
bool account_check_groups(Task *task);

Step account_reserve_uid, account_create, account_add_groups, account_set_expiry, account_unlock;
Step account_expire, account_remove_groups, account_delete, account_delete_group;
