#pragma once

/* Mounts in a folder that a guest has had. */

#include <stdbool.h>

/* Detaches every mount at or below the path, whose parent only root may change. What is below may change
 * meanwhile, so no link is followed there. Returns false if one is left. */
bool mounts_detach(const char *parent, const char *name);
