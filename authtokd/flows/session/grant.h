#pragma once

/* Opening a session, and making its tokens. */

#include "authtokd/flows/core/flow.h"

/* What was asked for. NULL and 0 mean the default. */
typedef struct SessionOptions {
        const char *kind, *scope, *networks, *label, *audience;
        int64_t ttl_seconds, uses;
        bool end_at_expiry;

        /* Only for a sign-in. */
        const bool *confined;
        const char *code; /* Of the second factor. */
} SessionOptions;

typedef struct Grant {
        Token token;  /* Of the session's own kind. */
        Token access; /* What goes with a refresh token, if grant_add_access() was called. */
        usec_t access_expires_at;
        SessionRecord session;
        UserRecord user;
} Grant;

void grant_wipe(Grant *grant);

const char *token_kind_name(int64_t kind);

/* Drafts the session, or says what is wrong with the options. */
Verdict grant_draft(Flow *flow, const SessionOptions *options, TokenKind default_kind, Grant *ret);

/* Stores the drafted session for the grant's user, with its first token. */
Verdict grant_open(Flow *flow, Grant *grant);

/* When a token that is made now expires: after its lifetime, or at the session's deadline. */
usec_t grant_expiry(const Flow *flow, const SessionRecord *session, usec_t lifetime);

/* Makes and stores a token of the session's own kind, which expires with the session. */
Verdict grant_add_token(Flow *flow, Grant *grant);
Verdict grant_add_access(Flow *flow, Grant *grant);
