#pragma once

/* Writes the registry that common/host/guest-registry.h describes, and keeps tasks out of each other's way.
 */

#include "authtok-guest/task.h"

/* Makes the folders, as far as they are missing. Returns 0 or -errno. */
int registry_prepare(void);

/* Waits until no other process holds a lock of that name. Where the lock cannot be made, as on a read-only
 * disk, the work goes on without it. */
void registry_lock(const char *name);
void registry_unlock(const char *name);
bool registry_is_locked(const char *name);

/* What these write is on disk when they return. */
bool registry_save_guest(Task *task, GuestState state);
bool registry_save_archive(Task *task, const Archive *archive);
bool registry_remove(Task *task, const char *folder, const char *name);

bool registry_has_uid(int64_t uid);
/* Fails with EEXIST if it was ever given out. Returns 0 or -errno. */
int registry_take_uid(int64_t uid);
