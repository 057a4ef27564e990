#pragma once

/* What pam_unix makes of a password's age at the account stage. It asks that whatever let the user in. */

#include <stdbool.h>
#include <stdint.h>

typedef enum Aging {
        AGING_FINE,
        AGING_MUST_CHANGE,
        AGING_BARS_LOGIN, /* It must be changed, but there is none, or it is too late for that. */
} Aging;

/* As in shadow(5), in days. Negative if it is not set. */
typedef struct PasswordAge {
        long changed, max, inactive;
        char hash_start; /* '!' and '*' say that there is no password. */
} PasswordAge;

Aging aging_on(const PasswordAge *age, int64_t day);

/* Whether the service's account stack holds a login to that. */
bool aging_is_enforced(const char *service);
