#pragma once

/* Tokens expire by steady time, which is the wall clock plus every step back that the wall clock has
 * taken. So a token that has expired stays expired, and a new one lives as long as it should, whatever
 * is done to the clock. */

#include "common/util/duration.h"

typedef struct Instant {
        usec_t wall, steady;
        usec_t uptime;    /* Counts suspend, and cannot be set. */
        char boot_id[33]; /* Empty: it may be of another machine, whose uptime tells nothing. */
} Instant;

/* Reads the machine's clocks, and takes steady time on from an earlier instant, which may be all zero. */
Instant clock_now(const Instant *earlier);

/* The rule that clock_now() applies. */
usec_t clock_steady(const Instant *earlier, const Instant *reading);

/* What the wall clock will show at a steady time, if it is left alone. */
static inline usec_t clock_to_wall(const Instant *now, usec_t steady) {
        return steady - now->steady + now->wall;
}

usec_t clock_uptime(void);

/* As uptime, but it stands still in suspend. */
usec_t clock_awake(void);
