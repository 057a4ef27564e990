#pragma once

/* What callers are shown of each record. Times are Unix seconds, and what is empty is left out. Each
 * function returns NULL if memory runs out. */

#include "authtokd/flows/session/grant.h"
#include "common/util/json.h"

json_t *view_user(const Flow *flow, const UserRecord *user);
json_t *view_user_in_full(const Flow *flow, const UserRecord *user); /* With their identities. */
json_t *view_session(const Flow *flow, const SessionRecord *session, const UserRecord *user);
json_t *view_grant(const Flow *flow, const Grant *grant);

/* Takes the claims of an access token, or NULL for a token that has none of its own. */
json_t *view_claims(const Flow *flow, const Credential *credential, json_t *claims);

/* These add a member unless it is empty. They take the view and give it back, or NULL. */
json_t *view_with(json_t *view, const char *key, json_t *value);
json_t *view_with_text(json_t *view, const char *key, const char *text);

/* Collects views for a visitor of the store. */
typedef struct Listing {
        const Flow *flow;
        json_t *views;
        char current[UUID_SIZE]; /* If set, each session says whether it is this one. */
} Listing;

SessionVisitor listing_add_session;
AuditVisitor listing_add_audit;
KeyVisitor listing_add_key, listing_add_jwk;
