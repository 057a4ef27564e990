#pragma once

/* The flows behind a PAM prompt. */

#include "authtokd/flows/core/flow.h"
#include "common/host/aging.h"

typedef struct Attempt {
        const char *service, *user, *tty, *remote_host;
        int64_t account_expiry_day; /* From shadow(5); negative if there is none. */
        bool can_hand_over;         /* A successor has a way to whoever is logging in. */
        pid_t host;                 /* The process that runs PAM. */
        bool made_logind_session;
        Aging aging;      /* Of the Unix password, where the service will hold the login to that. */
        const char *code; /* The answer to a second prompt, for the second factor. May be NULL. */
} Attempt;

typedef struct Admission {
        char session_id[UUID_SIZE];
        bool spent_use;
} Admission;

/* Spends nothing of a refresh token: see rotate.h. */
Verdict flow_authenticate(Flow *flow, const Attempt *attempt, const char *secret, Admission *ret);

/* Takes the user's authtok password, for whatever they could open by signing in. A code may
 * follow it, unless the attempt has one. */
Verdict flow_authenticate_password(Flow *flow, const Attempt *attempt, const char *password);

/* Gives back the use that an admission spent, when its caller never heard of it. */
Verdict flow_refund(Flow *flow, const Admission *admission);

/* The steps that the later stages of a login share with these. */

void attempt_audit(Flow *flow, Event event, const Attempt *attempt);
Verdict attempt_check_caller(Flow *flow, const Attempt *attempt, const UserRecord *user);

/* For a user who has proved who they are with something other than a token, and has given their
 * second factor if they have one. */
Verdict attempt_check_sign_in(Flow *flow, const Attempt *attempt, const UserRecord *user);

/* Every check of a token at a prompt. A spent refresh token makes it begin the transaction, if need be. */
Verdict attempt_check(Flow *flow, const Attempt *attempt, const char *secret, Transaction *transaction,
                      Credential *ret);
