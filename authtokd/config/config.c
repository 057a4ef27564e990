#include "authtokd/config/config.h"

#include <errno.h>
#include <stdio.h>

#include "authtokd/config/config-keys.h"
#include "build-config.h"
#include "common/util/macros.h"
#include "common/util/text.h"

typedef struct Reading {
        Config *config;
        int algorithm_line;
} Reading;

static bool on_line(const SettingLine *line, void *userdata, ConfigError *ret_error) {
        Reading *reading = userdata;

        if (streq(line->name, "algorithm"))
                reading->algorithm_line = line->number;
        return config_set(reading->config, line, ret_error);
}

static bool read_file(Config *config, const char *path, ConfigError *ret_error) {
        Reading reading = { config };

        if (!settings_read_file(path, on_line, &reading, ret_error))
                return false;
        if (streq(config->algorithm, "HS256") && isempty(config->hs256_secret_file)) {
                DESCRIBE(ret_error, "%s:%d: algorithm: HS256 is allowed only together with hs256_secret_file",
                         path, reading.algorithm_line);
                return false;
        }
        return relay_config_complete(&config->relay, path, ret_error);
}

Config *config_load(const char *path, ConfigError *ret_error) {
        Config *config = calloc(1, sizeof *config);

        if (!config || !config_set_defaults(config))
                TEXT_COPY("out of memory", ret_error->text);
        else if (!path || read_file(config, path, ret_error))
                return config;

        config_free(config);
        return NULL;
}

bool config_usual_exists(void) {
        return access(CONFIG_FILE, F_OK) == 0 || errno != ENOENT;
}

Config *config_load_usual(const char *path, ConfigError *ret_error) {
        return config_load(!path && config_usual_exists() ? CONFIG_FILE : path, ret_error);
}

static void groups_free(Groups *groups) {
        for (size_t i = 0; i < groups->count; i++)
                free(groups->entries[i].members);
}

void config_free(Config *config) {
        for (Config *replaced; config; config = replaced) {
                replaced = config->replaced;
                groups_free(&config->scopes);
                groups_free(&config->roles);
                groups_free(&config->callers);
                free(config);
        }
}

const Group *groups_get(const Groups *groups, const char *name) {
        for (size_t i = 0; i < groups->count; i++)
                if (streq(groups->entries[i].name, name))
                        return &groups->entries[i];
        return NULL;
}

const char *groups_find(const Groups *groups, const char *name) {
        const Group *group = groups_get(groups, name);

        return group ? group->members : NULL;
}
