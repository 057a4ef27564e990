#pragma once

/* Sliding windows, in bounded memory. Any thread may call these. Times are uptime. */

#include <sys/types.h>

#include "authtokd/store/records.h"

typedef struct Limiter Limiter;

/* An address counts apart for each uid that vouches for it, so no application can use up another's. */
typedef struct LimiterKey {
        uid_t uid;
        char network[ORIGIN_SIZE]; /* Empty for the uid itself. */
} LimiterKey;

/* In place of the uid, in a key that is the digest of what was asked about. */
#define LIMITER_SUBJECT ((uid_t) -1)

Limiter *limiter_new(void);
void limiter_free(Limiter *limiter);

typedef struct Charge {
        LimiterKey key;
        Limit limit;
        Window window;
        usec_t now;
} Charge;

/* Both return 0 if there is room, or else how long until there is. The second also takes the room. */
usec_t limiter_peek(Limiter *limiter, const Charge *charge);
usec_t limiter_charge(Limiter *limiter, const Charge *charge);

/* Undoes a charge that was made with the same values. */
void limiter_refund(Limiter *limiter, const Charge *charge);

/* One try past the limit that was paid for ahead. */
void limiter_give_credit(Limiter *limiter, const LimiterKey *key, usec_t now, usec_t lifetime);
bool limiter_take_credit(Limiter *limiter, const LimiterKey *key, usec_t now);
