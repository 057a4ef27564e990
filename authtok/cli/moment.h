#pragma once

/* Points in time, as people type them for --since and --until. */

#include <stdbool.h>
#include <time.h>

#define MOMENT_EXAMPLES "2h (ago), today, yesterday, 14:30, \"2030-01-31 14:30\" or @1900000000"

/* Reads a point in local time. */
bool moment_parse(const char *text, time_t now, time_t *ret);
