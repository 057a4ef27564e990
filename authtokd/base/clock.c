#include "authtokd/base/clock.h"

#include <systemd/sd-id128.h>
#include <time.h>

#include "common/util/macros.h"

/* Two clocks cannot be read at one moment, so a small difference between them is no step. */
#define TOLERANCE SECOND

static usec_t read_clock(clockid_t id) {
        struct timespec now;

        clock_gettime(id, &now);
        return now.tv_sec * SECOND + now.tv_nsec / 1000;
}

usec_t clock_uptime(void) {
        return read_clock(CLOCK_BOOTTIME);
}

usec_t clock_awake(void) {
        return read_clock(CLOCK_MONOTONIC);
}

/* A container gets a new boot ID at each start, and goes on with its host's uptime. */
static bool share_uptime(const Instant *earlier, const Instant *reading) {
        usec_t drift = (reading->wall - reading->uptime) - (earlier->wall - earlier->uptime);

        return reading->uptime >= earlier->uptime &&
               (streq(earlier->boot_id, reading->boot_id) || llabs(drift) <= TOLERANCE);
}

usec_t clock_steady(const Instant *earlier, const Instant *reading) {
        if (earlier->steady == 0)
                return reading->wall;

        if (isempty(earlier->boot_id))
                return earlier->steady + (reading->wall > earlier->wall ? reading->wall - earlier->wall : 0);

        /* Of the time for which the machine was off, only the wall clock knows. */
        usec_t at_least =
                earlier->steady + reading->uptime - (share_uptime(earlier, reading) ? earlier->uptime : 0);
        usec_t by_wall = earlier->steady + reading->wall - earlier->wall;

        return by_wall < earlier->steady || by_wall < at_least - TOLERANCE ? at_least : by_wall;
}

Instant clock_now(const Instant *earlier) {
        Instant now = { .wall = read_clock(CLOCK_REALTIME), .uptime = clock_uptime() };
        sd_id128_t boot = {};

        /* Each thread reads it once, which takes a descriptor. Failing at that is no reboot. */
        if (sd_id128_get_boot(&boot) < 0 && !isempty(earlier->boot_id))
                memcpy(now.boot_id, earlier->boot_id, sizeof now.boot_id);
        else
                sd_id128_to_string(boot, now.boot_id);
        now.steady = clock_steady(earlier, &now);
        return now;
}
