#pragma once

/* The section [guests] of authtokd.conf. authtok-guest reads it for itself, and does not take the daemon's
 * word. */

#include "common/config/settings.h"
#include "common/host/guest-registry.h"
#include "common/util/duration.h"

typedef struct GuestConfig {
        int64_t uid_min, uid_max;
        char home_base[GUEST_PATH_SIZE], login_shell[GUEST_PATH_SIZE];
        usec_t keep_archives; /* 0: for ever. */
} GuestConfig;

extern const Setting guest_settings[];

/* Checks what no single line can. */
bool guest_config_complete(const GuestConfig *config, const char *path, ConfigError *ret_error);

/* Reads this section alone. A file that is missing gives the defaults. */
bool guest_config_load(const char *path, GuestConfig *ret, ConfigError *ret_error);
