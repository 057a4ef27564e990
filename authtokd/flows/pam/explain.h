#pragma once

/* Tells an administrator what a prompt would make of a token. */

#include "authtokd/flows/pam/authenticate.h"

/* A login that an administrator imagines. */
typedef struct ExplainRequest {
        Attempt attempt;
        const char *address; /* May be NULL. */
        const char *caller;  /* The account that the host runs as. NULL for root. */
        bool is_sshd;
        bool locker; /* The host runs as the user. */
} ExplainRequest;

typedef struct Explanation {
        Verdict verdict;
        AuditRecord audit; /* As it would be recorded. */
} Explanation;

/* Says what a prompt would make of the token. It spends nothing, and revokes nothing for a spent one. */
Verdict flow_explain(Flow *flow, const ExplainRequest *request, const char *secret, Explanation *ret);
