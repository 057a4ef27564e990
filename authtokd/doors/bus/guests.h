#pragma once

/* What callers are shown of guests. See views.h. */

#include "authtokd/flows/admin/guests.h"
#include "authtokd/flows/admin/status.h"

/* Adds the member "guest" if the user is one. */
json_t *view_with_guest(json_t *view, const Flow *flow, const UserRecord *user);

json_t *view_opening(const Opening *opening);
json_t *view_guest_check(const Flow *flow, const char *name, const GuestCheck *check, const char *failure);

GuestVisitor listing_add_guest;
