#pragma once

/* The flows behind a PAM prompt. */

#include "authtokd/flows/flow.h"

typedef struct Attempt {
        const char *service, *user, *tty;
        int64_t account_expiry_day; /* From shadow(5); negative if there is none. */
} Attempt;

typedef struct Admission {
        char session_id[UUID_SIZE];
        bool spent_use;
} Admission;

Verdict flow_authenticate(Flow *flow, const Attempt *attempt, const char *secret, Admission *ret);

/* Takes the user's authtok password, for whatever they could open by signing in. */
Verdict flow_authenticate_password(Flow *flow, const Attempt *attempt, const char *password);

/* Whether a login that a session admitted may go on. Its token may have expired or been used up since. */
Verdict flow_confirm(Flow *flow, const Attempt *attempt, const char *session_id);

/* Gives back the use that an admission spent, when its caller never heard of it. */
Verdict flow_refund(Flow *flow, const Admission *admission);
