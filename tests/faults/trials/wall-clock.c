/* Preloaded, this sets the wall clock off by the seconds that the file CLOCK_OFFSET holds. libfaketime would
 * also move timers on the other clocks, which setting the clock does not. */

#include <fcntl.h>
#include <sys/syscall.h>
#include <time.h>

#include "common/util/macros.h"

int clock_gettime(clockid_t clock_id, struct timespec *tp) {
        int r = (int) syscall(SYS_clock_gettime, clock_id, tp);
        char offset[32] = "";

        if (r < 0 || clock_id != CLOCK_REALTIME)
                return r;

        _cleanup_(closep) int fd = open(strempty(getenv("CLOCK_OFFSET")), O_RDONLY | O_CLOEXEC);
        if (read(fd, offset, sizeof offset - 1) < 0)
                abort();
        tp->tv_sec += strtol(offset, NULL, 10);
        return 0;
}
