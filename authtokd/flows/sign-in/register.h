#pragma once

/* A person makes a user for themselves. */

#include "authtokd/flows/core/flow.h"

typedef struct Registration {
        const char *email, *password;
        const char *name; /* NULL: the email, or for one's own Unix account its name. */
        bool bind;        /* Bind the Unix account of that name. */
} Registration;

Verdict flow_register(Flow *flow, const Registration *registration, UserRecord *ret);
