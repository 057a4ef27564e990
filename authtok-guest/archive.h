#pragma once

/* What is kept of a visit. The home folder and the jobs each stay on the file system where they were. */

#include "authtok-guest/task.h"

/* Of the guest's present visit. */
Text archive_id(const Guest *guest);
Text archive_home(const Guest *guest);
Text archive_jobs(const Guest *guest);
bool archive_exists(const Guest *guest);

/* Lists the visit's archive, if anything is in it. */
Step archive_record;

bool archive_delete(Task *task, const char *id);
