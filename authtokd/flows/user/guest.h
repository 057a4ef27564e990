#pragma once

/* Which users are guests, and for how long. The registry says which accounts are guests' and whether they are
 * open. The store says whether they should be. None of these asks NSS. */

#include "authtokd/flows/core/flow.h"

/* Both return VERDICT_USER_NOT_FOUND for whoever is not a guest. */
Verdict guest_find(const Flow *flow, const char *name, Guest *ret);
Verdict guest_of_user(const Flow *flow, const UserRecord *user, Guest *ret);

/* Returns VERDICT_GUEST for a guest. What they set up for themselves could outlast their visit. */
Verdict guest_refuse(const Flow *flow, const UserRecord *user);

/* Gives the names in a folder of the registry. */
Verdict guest_list(const Flow *flow, const char *folder, json_t **ret);

typedef struct GuestStatus {
        Guest guest;
        char user_id[UUID_SIZE]; /* Empty if the store has no user for it, as after a restore. */
        LastEnds ends;           /* All 0 if no session keeps it open. */
} GuestStatus;

Verdict guest_status(const Flow *flow, const char *name, GuestStatus *ret);

/* As people are told it: "closing" whenever it should be closed and is not. */
GuestState guest_status_state(const GuestStatus *status);

/* A deadline in the registry's terms. */
int64_t guest_until(const Flow *flow, usec_t deadline);
