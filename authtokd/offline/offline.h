#pragma once

/* What "authtok doctor", "backup" and "restore" have this program do to the state folder, whether or not the
 * daemon runs. Each logs its faults. */

#include "authtokd/config/config.h"

/* Prints a JSON object: "stale", the users whose binding has ended; "missing", those whose account a
 * directory does not give; and "clock_behind", in seconds. */
bool offline_check(const Paths *paths);

/* To standard output. */
bool offline_backup(const Paths *paths);

typedef enum RestoreMode {
        RESTORE_CHECK_ONLY,
        RESTORE_REVOKING,
        RESTORE_WITH_SESSIONS
} RestoreMode;

/* From standard input. Prints the folder to which it moved what it replaced. Returns an exit status, which is
 * EX_TEMPFAIL if the daemon runs. */
int offline_restore(const Paths *paths, RestoreMode mode);
