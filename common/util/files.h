#pragma once

/* Writing files whole. */

#include <sys/types.h>

/* Replaces a file in a folder with one of mode 0600, so that a crash leaves the old or the new one
 * whole, and returns once the new one is on disk. One writer at a time. Returns 0 or -errno. */
int file_replace(int folder, const char *name, const void *data, size_t size);
int file_replace_with_mode(int folder, const char *name, mode_t mode, const void *data, size_t size);

/* Returns 0 or -errno. */
int file_write_all(int fd, const void *data, size_t size);
