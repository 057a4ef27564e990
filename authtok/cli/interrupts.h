#pragma once

/* Holds off Ctrl-C, a hang-up and the like until the end of the scope, in this process and those that it
 * starts. */

#include <signal.h>

#include "common/util/macros.h"

static inline sigset_t interrupts_hold(void) {
        static const int numbers[] = { SIGINT, SIGHUP, SIGQUIT, SIGTERM, SIGPIPE };
        sigset_t held, previous;

        sigemptyset(&held);
        FOREACH_ELEMENT(number, numbers)
                sigaddset(&held, *number);
        sigprocmask(SIG_BLOCK, &held, &previous);
        return previous;
}

static inline void interrupts_release(const sigset_t *previous) {
        sigprocmask(SIG_SETMASK, previous, NULL);
}

#define HOLD_INTERRUPTS() \
        _cleanup_(interrupts_release) __attribute__((unused)) sigset_t interrupts_ = interrupts_hold()
