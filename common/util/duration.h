#pragma once

/* Spans of time, and how people write them. */

#include <stdbool.h>
#include <stdint.h>

/* A time or a span of time, in microseconds. */
typedef int64_t usec_t;

#define MSEC ((usec_t) 1000)
#define SECOND (1000 * MSEC)
#define MINUTE (60 * SECOND)
#define HOUR (60 * MINUTE)
#define DAY (24 * HOUR)
#define YEAR (365 * DAY + 6 * HOUR)

#define DURATION_MAX (100 * YEAR)
#define DURATION_EXAMPLES "90s, 2h, \"1h 30min\" or 7d"

/* Reads a time span as systemd.time(7) describes it, up to DURATION_MAX. A unit may be in any case,
 * except that M is months and m minutes. */
bool duration_parse(const char *text, usec_t *ret);

typedef struct DurationWords {
        char text[48];
} DurationWords;

/* Gives the two largest units: "1 h 58 min". */
DurationWords duration_words(usec_t span);
