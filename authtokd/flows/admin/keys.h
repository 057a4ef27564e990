#pragma once

/* Listing, replacing and retiring the signing keys. */

#include "authtokd/flows/core/flow.h"

/* Brings the keys in line with the configuration, and drops those whose tokens have all expired. */
Verdict flow_update_keys(Flow *flow);

/* Signs with new keys from now on. Dropping the old ones ends their access tokens at once. */
Verdict flow_rotate_keys(Flow *flow, bool drop_old);

/* The keys that can still verify. Anybody may see their public halves. */
Verdict flow_list_keys(Flow *flow, KeyVisitor *visit, void *userdata);
