#pragma once

/* Sliding windows, in bounded memory. Any thread may call these. Times are uptime. */

#include <sys/types.h>

#include "authtokd/store/records.h"

typedef struct SlidingWindows SlidingWindows;

/* An address counts apart for each uid that vouches for it, so no application can use up another's. */
typedef struct WindowKey {
        uid_t uid;
        char network[ORIGIN_SIZE]; /* Empty for the uid itself. */
} WindowKey;

/* In place of the uid, in a key that is the digest of what was asked about. */
#define WINDOW_SUBJECT ((uid_t) -1)
/* The same, in a key that is a user's ID. */
#define WINDOW_USER ((uid_t) -2)

SlidingWindows *windows_new(void);
void windows_free(SlidingWindows *windows);

typedef struct Charge {
        WindowKey key;
        Limit limit;
        Window window;
        usec_t now;
} Charge;

/* Both return 0 if there is room, or else how long until there is. The second also takes the room. */
usec_t windows_peek(SlidingWindows *windows, const Charge *charge);
usec_t windows_charge(SlidingWindows *windows, const Charge *charge);

/* Undoes a charge that was made with the same values. */
void windows_refund(SlidingWindows *windows, const Charge *charge);

/* One try past the limit that was paid for ahead. */
void windows_give_credit(SlidingWindows *windows, const WindowKey *key, usec_t now, usec_t lifetime);
bool windows_take_credit(SlidingWindows *windows, const WindowKey *key, usec_t now);
