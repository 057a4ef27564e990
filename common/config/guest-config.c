#include "common/config/guest-config.h"

#include <errno.h>

#include "common/util/text.h"

/* It becomes a field of /etc/passwd. */
static bool parse_passwd_path(const Setting *key, const char *value, void *field, ConfigError *ret_allowed) {
        DESCRIBE(ret_allowed, "an absolute path without spaces, colons or #");
        return value[0] == '/' && !strpbrk(value, " :#\"") && text_is_printable(value) &&
               text_copy(value, field, key->size);
}

#define FIELD(member) SETTING_FIELD(GuestConfig, member)

const Setting guest_settings[] = {
        { "guests", "uid_min", "70000", parse_number, FIELD(uid_min), GUEST_UID_MIN, INT32_MAX },
        { "guests", "uid_max", "99999", parse_number, FIELD(uid_max), GUEST_UID_MIN, INT32_MAX },
        { "guests", "home_base", "/home", parse_passwd_path, FIELD(home_base) },
        { "guests", "login_shell", "/bin/bash", parse_passwd_path, FIELD(login_shell) },
        { "guests", "keep_archives", "0", parse_duration, FIELD(keep_archives), 0, DURATION_MAX },
        {},
};

bool guest_config_complete(const GuestConfig *config, const char *path, ConfigError *ret_error) {
        if (config->uid_min > config->uid_max)
                DESCRIBE(ret_error, "%s: in [guests], uid_min is above uid_max", path);
        return config->uid_min <= config->uid_max;
}

static bool on_line(const SettingLine *line, void *config, ConfigError *ret_error) {
        return !streq(line->section, "guests") || settings_set(guest_settings, config, line, ret_error);
}

bool guest_config_load(const char *path, GuestConfig *ret, ConfigError *ret_error) {
        (void) settings_set_defaults(guest_settings, ret);
        if (access(path, F_OK) < 0 && errno == ENOENT)
                return true;
        return settings_read_file(path, on_line, ret, ret_error) &&
               guest_config_complete(ret, path, ret_error);
}
