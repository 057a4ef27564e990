#pragma once

/* A user who is signed in changes their email, or deletes their user. */

#include "authtokd/flows/session/revoke.h"

/* A token alone must not lead to a way in that outlasts it, or to a loss. */
typedef struct OwnerProof {
        const char *access_token, *password;
        const char *code; /* If the user has a second factor. */
} OwnerProof;

/* The new address is not verified, and is mailed a code if that is possible. */
Verdict flow_change_email(Flow *flow, const OwnerProof *proof, const char *email, UserRecord *ret);

/* Ends all their sessions, whatever their audience. */
Verdict flow_delete_own_user(Flow *flow, const OwnerProof *proof, Revocation *ret);

/* Checks the password and code of one whom bearer_identify() has found. On success the transaction is left
 * open, and the credential is as it is in it. */
Verdict owner_prove(Flow *flow, const OwnerProof *proof, Transaction *transaction, Credential *credential);
