#pragma once

/* Opening a session, and making its tokens. */

#include "authtokd/flows/flow.h"

/* What was asked for. NULL and 0 mean the default. */
typedef struct Terms {
        const char *kind, *scope, *networks, *label;
        int64_t ttl_seconds, uses;
} Terms;

typedef struct Grant {
        Token token;
        SessionRecord session;
        UserRecord user;
} Grant;

void grant_wipe(Grant *grant);

const char *token_kind_name(int64_t kind);

/* Drafts the session, or says what is wrong with the terms. */
Verdict grant_draft(Flow *flow, const Terms *terms, Grant *ret);

/* Stores the drafted session for the grant's user, with its first token. */
Verdict grant_open(Flow *flow, Grant *grant);
