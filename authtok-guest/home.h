#pragma once

/* A guest's home folder. It moves to the archive and back by one rename, within its file system. So its size
 * does not matter, and root never walks through what the guest has left in it. */

#include "authtok-guest/task.h"

#define ARCHIVE_FOLDER ".authtok-archive"

Text home_path(const Guest *guest);
Text home_archive_folder(const Guest *guest);

/* Refuses the request if something is where the home folder would go. */
bool home_check_path_is_free(Task *task);

/* Makes the archive's folder, and chooses the visit: the last one, if its home folder is to be brought back.
 */
Step home_prepare;

Step home_make, home_archive;

/* For an account that is gone: it moves the folder only if the guest's uid still owns it. */
Step home_archive_if_owned;
