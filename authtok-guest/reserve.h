#pragma once

/* Blocks and inodes that are set aside while a guest is open, in case the guest fills a disk. Closing frees
 * them before it needs room. There is a reserve on each file system that closing writes to. */

#include "authtok-guest/task.h"

Step reserve_make;
void reserve_free(const Guest *guest);
