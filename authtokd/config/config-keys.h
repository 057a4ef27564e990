#pragma once

/* The keys of authtokd.conf, apart from the reading of the file. */

#include "authtokd/config/config.h"

bool config_set_defaults(Config *config);

/* On failure, the error says what is allowed. */
bool config_set(Config *config, const SettingLine *line, ConfigError *ret_error);
