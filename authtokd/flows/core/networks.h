#pragma once

/* IP addresses, and the sets of networks that --from names. */

#include "authtokd/flows/core/flow.h"

/* Gives an address its usual spelling. Fails for anything else, such as a host name. */
bool address_normalize(const char *text, char ret[ORIGIN_SIZE]);

/* One customer gets a whole IPv6 /64, so that is what a limit must count. IPv4 addresses stay as they are. */
void address_to_customer(const char *address, char ret[ORIGIN_SIZE]);

Verdict networks_parse(Flow *flow, const char *input, char ret[NETWORKS_SIZE]);

/* An empty set allows everything. Any other allows no caller whose address is unknown. */
bool networks_allow(const char *networks, const char *address);

/* Takes a client's address as the origin, from an application that may vouch for it. */
Verdict flow_forward_address(Flow *flow, const char *address);
