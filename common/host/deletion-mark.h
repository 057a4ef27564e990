#pragma once

/* An account's deletion mark changes whenever an account of that name is deleted, which tells it from a later
 * one that has the same uid. A hook of userdel writes it, so it is right even if the daemon was down. */

#define DELETION_MARK_SIZE 48

/* Gives an empty mark if no account of that name was ever deleted. Returns 0 or -errno. */
int deletion_mark_read(const char *folder, const char *name, char ret[DELETION_MARK_SIZE]);
