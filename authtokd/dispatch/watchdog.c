#include "authtokd/dispatch/watchdog.h"

#include <systemd/sd-daemon.h>

#include "authtokd/base/log.h"

static int on_tick(sd_event_source *source, uint64_t time, void *dispatcher) {
        uint64_t limit = 0;

        if (sd_watchdog_enabled(false, &limit) <= 0)
                return 0;
        if (dispatcher_stuck_for(dispatcher) < (usec_t) limit)
                sd_notify(false, "WATCHDOG=1");
        else {
                log_error("A write to the store hangs.");
                sd_notify(false, "WATCHDOG=trigger");
        }
        sd_event_source_set_time_relative(source, limit / 3);
        return sd_event_source_set_enabled(source, SD_EVENT_ONESHOT);
}

int watchdog_start(sd_event *event, Dispatcher *dispatcher) {
        return sd_event_add_time(event, NULL, CLOCK_MONOTONIC, 0, 100 * MSEC, on_tick, dispatcher);
}
