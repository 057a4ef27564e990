#pragma once

/* What would run as a guest, or for them, without a login: cron, at, their service manager and sudo's
 * tickets. */

#include "authtok-guest/task.h"

bool jobs_exist(const Guest *guest);
bool jobs_linger(const Guest *guest);

Step jobs_archive_crontab, jobs_archive_at_jobs, jobs_end_lingering, jobs_drop_sudo_tickets;
