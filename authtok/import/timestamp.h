#pragma once

/* Points in time, as databases, programs and spreadsheets write them. One without a zone is in UTC. */

#include <stdbool.h>
#include <time.h>

/* In Unix seconds. They differ for a whole day, and for a date whose day and month could be swapped. */
typedef struct Timestamp {
        time_t earliest, latest;
} Timestamp;

bool timestamp_parse(const char *text, Timestamp *ret);

/* Whether it is what a column that cannot be null holds for "never", such as 0000-00-00. */
bool timestamp_is_zero(const char *text);
