#pragma once

/* Runs another program to its end, and keeps what it prints. */

#include "common/util/macros.h"

#define ARGUMENTS(...) ((const char *const[]){ __VA_ARGS__, NULL })

typedef struct Subprocess {
        int input, output; /* Descriptors. 0: nothing is read, and the output is kept. */
        int seconds_max;   /* It is killed then, and the result is -ETIMEDOUT. 0: no limit. */

        /* Never NULL after a run. Neither ends in a newline. */
        char *out, *err;
} Subprocess;

void subprocess_clear(Subprocess *subprocess);
#define SUBPROCESS(name, ...) _cleanup_(subprocess_clear) Subprocess name = { __VA_ARGS__ }

/* Returns the exit status, with 128 added to a signal; or -errno if it could not be run. */
int subprocess_run(Subprocess *subprocess, const char *const *argv);
