#pragma once

/* A refresh at a prompt, where the login can still fail and the line drop, takes two steps.
 *
 * The offer stores a successor beside the token. Both are good, so whichever its owner is left with works.
 * Settling spends every other token of the session, and no login opens before that. So of two parties only
 * one goes on, and what the other holds is a spent token. */

#include "authtokd/flows/pam/authenticate.h"

typedef struct Offer {
        Token successor; /* Empty if the client made it. */
        char digest[DIGEST_TEXT_SIZE];
} Offer;

Verdict flow_offer(Flow *flow, const Attempt *attempt, const char *secret, Offer *ret);

/* Takes the offer's digest. This is what counts as a use of the session. */
Verdict flow_settle(Flow *flow, const Attempt *attempt, const char *digest);

/* Records why the module has refused a login between the two steps. */
Verdict flow_give_up(Flow *flow, const Attempt *attempt, const char *why);
