#pragma once

/* Opening a guest's account with their token, and closing it with their last session. */

#include "authtokd/flows/core/ask-guest-helper.h"
#include "authtokd/flows/session/grant.h"
#include "authtokd/flows/user/guest.h"

typedef struct GuestOptions {
        bool guest, keep_home;
        const char *groups; /* NULL: none. */
} GuestOptions;

typedef struct Opening {
        Guest guest;   /* All zero if the token is not a guest's. */
        char home[16]; /* See guest-wire.h. */
} Opening;

/* As flow_issue(). If a guest is asked for, or the name is a guest's already, it opens the account first. */
Verdict flow_issue_and_open(Flow *flow, const char *name, const SessionOptions *options,
                            const GuestOptions *asked, Grant *ret, Opening *ret_opening);

typedef struct GuestCheck {
        char name[GUEST_NAME_MAX + 1];
        bool remove;    /* Delete the account, unless it has a user again. */
        bool report;    /* The helper has steps for the audit trail. */
        bool has_login; /* logind has one for the uid. */
        AuditedSteps audited;

        bool exists; /* As the check leaves it. */
        GuestStatus status;
} GuestCheck;

/* Brings the account into line with the store, which is why a revocation takes its course even after a crash.
 */
Verdict flow_check_guest(Flow *flow, GuestCheck *check);
