#pragma once

/* A guest's processes: those of their uid, and those that descend from their logins, as under sudo. */

#include "authtok-guest/task.h"

/* Whether systemd runs this system. If not, this is a chroot, and the processes in sight are another
 * system's. */
bool system_is_running(void);

bool processes_exist(const Guest *guest);

/* Both send SIGKILL. The second waits until the processes are gone. */
Step processes_kill, processes_end;
