#pragma once

/* Writing files whole. */

#include <stddef.h>

/* Replaces a file in a folder with one of mode 0600, so that a crash leaves the old or the new one
 * whole, and returns once the new one is on disk. One writer at a time. Returns 0 or -errno. */
int file_replace(int folder, const char *name, const void *data, size_t size);

/* Returns 0 or -errno. */
int file_write_all(int fd, const void *data, size_t size);
