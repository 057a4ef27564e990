#include "authtokd/config/config.h"

#include <errno.h>
#include <stdio.h>

#include "authtokd/base/log.h"
#include "authtokd/crypto/hmac.h"
#include "build-config.h"
#include "common/token/hashcash.h"
#include "common/util/macros.h"
#include "common/util/text.h"

#define GROUP_SIZE 2048

static bool parse_secret_file(const Setting *key, const char *value, void *field, ConfigError *ret_allowed) {
        _cleanup_(hmac_secret_wipe) HmacSecret secret;
        const char *fault = isempty(value) ? NULL : hmac_secret_read(value, &secret);

        DESCRIBE(ret_allowed, "a file with a secret of %d to %d bytes (%s)", HMAC_SECRET_MIN, KEY_SECRET_MAX,
                 strempty(fault));
        return !fault && text_copy(value, field, key->size);
}

static bool parse_words_or_none(const Setting *key, const char *value, void *field,
                                ConfigError *ret_allowed) {
        return parse_words(key, value, field, ret_allowed) || isempty(value);
}

#define FIELD(member) SETTING_FIELD(Config, member)

static const Setting settings[] = {
        { "tokens", "login_lifetime", "1h", parse_duration, FIELD(login_lifetime), SECOND, DURATION_MAX },
        { "tokens", "access_lifetime", "15min", parse_duration, FIELD(access_lifetime), SECOND,
          DURATION_MAX },
        { "tokens", "refresh_lifetime", "7d", parse_duration, FIELD(refresh_lifetime), SECOND, DURATION_MAX },
        { "tokens", "refresh_grace", "10s", parse_duration, FIELD(refresh_grace), 0, 5 * MINUTE },
        { "tokens", "clock_skew", "5s", parse_duration, FIELD(clock_skew), 0, 30 * SECOND },
        { "tokens", "default_scope", "ssh, console, desktop", parse_words, FIELD(default_scope) },
        { "tokens", "rotate_at", "ssh, console, su, sudo", parse_words, FIELD(rotate_at) },
        { "tokens", "issuer", "authtok", parse_word, FIELD(issuer) },

        { "accounts", "allow_root", "no", parse_boolean, FIELD(allow_root) },
        { "accounts", "allow_system", "no", parse_boolean, FIELD(allow_system) },
        { "accounts", "first_uid", "1000", parse_number, FIELD(first_uid), 1, INT32_MAX },

        { "sign_in", "registration", "admin", parse_choice, FIELD(registration), 1, 4,
          "admin self open provider" },
        { "sign_in", "scope", "ssh, console, desktop", parse_words, FIELD(sign_in_scope) },
        { "sign_in", "max_sessions", "5", parse_number, FIELD(max_sessions), 1, 10000 },
        { "sign_in", "confined", "no", parse_boolean, FIELD(confined) },
        { "sign_in", "deadline", "0", parse_duration, FIELD(sign_in_deadline), 0, DURATION_MAX },
        { "sign_in", "require_verified_email", "no", parse_boolean, FIELD(require_verified_email) },
        { "sign_in", "require_totp", "", parse_words_or_none, FIELD(require_totp) },
        { "sign_in", "code_lifetime", "15min", parse_duration, FIELD(code_lifetime), SECOND, 7 * DAY },

        { "passwords", "min_length", "8", parse_number, FIELD(password_min_length), 6, 128 },
        { "passwords", "history", "5", parse_number, FIELD(password_history), 0, PASSWORD_HISTORY_MAX },
        { "passwords", "lockout_failures", "5", parse_number, FIELD(lockout_failures), 0, 10000 },
        { "passwords", "lockout_time", "15min", parse_duration, FIELD(lockout_time), SECOND, YEAR },
        { "passwords", "hash_memory_mib", "64", parse_number, FIELD(hash_memory_mib), 1, 1024 },
        { "passwords", "hash_passes", "3", parse_number, FIELD(hash_passes), 1, 16 },
        { "passwords", "hash_threads", "2", parse_number, FIELD(hash_threads), 1, 64 },
        { "passwords", "hash_queue", "64", parse_number, FIELD(hash_queue), 2, 256 },

        { "keys", "algorithm", "EdDSA", parse_choice, FIELD(algorithm), 1, 1, "EdDSA RS256 HS256" },
        { "keys", "hs256_secret_file", "", parse_secret_file, FIELD(hs256_secret_file) },

        { "limits", "failures", "10", parse_number, FIELD(windows[LIMIT_FAILURES].count), 0, 10000 },
        { "limits", "failures_window", "15min", parse_duration, FIELD(windows[LIMIT_FAILURES].span), SECOND,
          DAY },
        { "limits", "refresh_failures", "60", parse_number, FIELD(windows[LIMIT_REFRESH_FAILURES].count), 0,
          10000 },
        { "limits", "refresh_failures_window", "15min", parse_duration,
          FIELD(windows[LIMIT_REFRESH_FAILURES].span), SECOND, DAY },
        { "limits", "calls", "200", parse_number, FIELD(windows[LIMIT_CALLS].count), 0, 10000 },
        { "limits", "calls_window", "1min", parse_duration, FIELD(windows[LIMIT_CALLS].span), SECOND, DAY },
        { "limits", "recorded_refusals", "300", parse_number, FIELD(windows[LIMIT_RECORDED_REFUSALS].count),
          0, 10000 },
        { "limits", "recorded_refusals_window", "15min", parse_duration,
          FIELD(windows[LIMIT_RECORDED_REFUSALS].span), SECOND, DAY },
        { "limits", "mail_requests", "10", parse_number, FIELD(windows[LIMIT_MAIL_REQUESTS].count), 0,
          10000 },
        { "limits", "mail_requests_window", "15min", parse_duration, FIELD(windows[LIMIT_MAIL_REQUESTS].span),
          SECOND, DAY },
        { "limits", "mails_per_address", "5", parse_number, FIELD(windows[LIMIT_MAILS_PER_ADDRESS].count), 0,
          10000 },
        { "limits", "mails_per_address_window", "1h", parse_duration,
          FIELD(windows[LIMIT_MAILS_PER_ADDRESS].span), SECOND, DAY },
        { "limits", "refreshes_per_session", "20000", parse_number, FIELD(refreshes_per_session), 0,
          1000000 },
        { "limits", "refreshes_per_user", "120000", parse_number, FIELD(refreshes_per_user), 0, 1000000 },
        { "limits", "refreshes_window", "7d", parse_duration, FIELD(refreshes_window), SECOND, YEAR },
        { "limits", "challenge_bits", "20", parse_number, FIELD(challenge_bits), 0, HASHCASH_BITS_MAX },
        { "limits", "challenge_lifetime", "2min", parse_duration, FIELD(challenge_lifetime), SECOND, HOUR },

        { "cleanup", "blacklist_interval", "30min", parse_duration, FIELD(blacklist_interval), SECOND, YEAR },
        { "cleanup", "interval", "1d", parse_duration, FIELD(cleanup_interval), SECOND, YEAR },
        { "cleanup", "keep_sessions", "1d", parse_duration, FIELD(keep_sessions), 0, DURATION_MAX },
        { "cleanup", "keep_audit", "90d", parse_duration, FIELD(keep_audit), SECOND, DURATION_MAX },
        { "cleanup", "keep_refusals", "100000", parse_number, FIELD(keep_refusals), 100, 10000000 },
        {},
};

/* In these sections each key names a group. */
static const struct {
        const char *section;
        size_t offset;
} group_sections[] = {
        { "scopes", offsetof(Config, scopes) },
        { "roles", offsetof(Config, roles) },
        { "callers", offsetof(Config, callers) },
};

static const struct {
        const char *name, *services;
} built_in_scopes[] = {
        { "ssh", "sshd" },
        { "console", "login" },
        { "desktop", "gdm-password lightdm sddm plasmalogin greetd lxdm xdm" },
        { "su", "su su-l" },
        { "sudo", "sudo sudo-i" },
        { "polkit", "polkit-1" },
};

/* A group's first line replaces the built-in members, and further lines add to it. */
static bool set_group(Groups *groups, const char *name, const char *value, bool built_in) {
        Group *group = groups->entries;
        char members[GROUP_SIZE] = "";

        while (group < groups->entries + groups->count && !streq(group->name, name))
                group++;
        if (group == groups->entries + GROUPS_MAX || !word_is_valid(name))
                return false;
        if (!group->built_in)
                TEXT_COPY(group->members, members);

        char *copy = WORDS_ADD_ALL(members, value) ? strdup(members) : NULL;
        if (!copy)
                return false;

        groups->count += !group->members;
        free(group->members);
        *group = (Group){ .members = copy, .built_in = built_in };
        return TEXT_COPY(name, group->name);
}

static bool config_set_defaults(Config *config) {
        FOREACH_ELEMENT(scope, built_in_scopes)
                if (!set_group(&config->scopes, scope->name, scope->services, true))
                        return false;
        return settings_set_defaults(settings, config) &&
               settings_set_defaults(guest_settings, &config->guests) &&
               relay_config_set_defaults(&config->relay);
}

static void describe_unknown_section(const SettingLine *line, ConfigError *ret_error) {
        char sections[256] = "";

        for (const Setting *key = settings; key->name; key++)
                WORDS_ADD(sections, key->section);
        FOREACH_ELEMENT(groups, group_sections)
                WORDS_ADD(sections, groups->section);
        DESCRIBE(ret_error, "%s: unknown section [%s]; allowed: %s guests mail \"provider NAME\"", line->name,
                 line->section, sections);
}

static bool config_set(Config *config, const SettingLine *line, ConfigError *ret_error) {
        if (relay_config_has_section(line->section))
                return relay_config_set(&config->relay, line, ret_error);
        if (streq(line->section, "guests"))
                return settings_set(guest_settings, &config->guests, line, ret_error);

        FOREACH_ELEMENT(groups, group_sections) {
                if (!streq(groups->section, line->section))
                        continue;
                if (set_group((Groups *) (void *) ((char *) config + groups->offset), line->name, line->value,
                              false))
                        return true;
                DESCRIBE(
                        ret_error,
                        "%s: bad key or value \"%.256s\"; allowed: %d keys with %d bytes of names, each of " WORD_RULE,
                        line->name, line->value, GROUPS_MAX, GROUP_SIZE - 1);
                return false;
        }

        if (settings_set(settings, config, line, ret_error))
                return true;
        if (isempty(ret_error->text))
                describe_unknown_section(line, ret_error);
        return false;
}

/* If the key is known, but not in this line's section, says where it belongs. */
static bool describe_misplaced(const SettingLine *line, ConfigError *ret) {
        const Setting *key = settings_find(settings, line->name) ?: settings_find(guest_settings, line->name);
        const char *homes[] = { key ? key->section : NULL,
                                relay_config_has_key("mail", line->name) ? "mail" : NULL,
                                relay_config_has_key("provider NAME", line->name) ? "provider NAME" : NULL };
        char list[128] = "";

        if (relay_config_has_section(line->section) ? relay_config_has_key(line->section, line->name)
                                                    : key && streq(key->section, line->section))
                return false;
        /* It is a key of [mail], but also the commonest name for a role. */
        if (streq(line->section, "roles") && streq(line->name, "user"))
                return false;

        FOREACH_ELEMENT(home, homes)
                if (*home)
                        snprintf(list + strlen(list), sizeof list - strlen(list), "%s[%s]",
                                 isempty(list) ? "" : " or ", *home);
        if (!isempty(list))
                DESCRIBE(ret, "%s: this key belongs in %s", line->name, list);
        return !isempty(list);
}

typedef struct Reading {
        Config *config;
        const char *path;
        int algorithm_line;
} Reading;

/* Without the memory for a warning, the file is still good. */
static void warn_if_doubtful(const Reading *reading, const SettingLine *line) {
        Config *config = reading->config;
        ConfigError misplaced, warning;

        if (describe_misplaced(line, &misplaced))
                DESCRIBE(&warning, "%s:%d: %.256s. In [%s] it only names a group, and sets nothing",
                         reading->path, line->number, misplaced.text, line->section);
        else if (line->has_markup)
                DESCRIBE(
                        &warning,
                        "%s:%d: %s: this key takes any text, so its quotes, # comment or no-break spaces are part of the value. Remove them, unless that is meant",
                        reading->path, line->number, line->name);
        else
                return;

        ConfigError *warnings = reallocarray(config->warnings, config->n_warnings + 1, sizeof *warnings);
        if (!warnings)
                return;
        config->warnings = warnings;
        TEXT_ESCAPE(warning.text, warnings[config->n_warnings].text);
        config->n_warnings++;
}

static bool on_line(const SettingLine *line, void *userdata, ConfigError *ret_error) {
        Reading *reading = userdata;

        if (streq(line->name, "algorithm"))
                reading->algorithm_line = line->number;
        if (!config_set(reading->config, line, ret_error)) {
                describe_misplaced(line, ret_error);
                return false;
        }
        warn_if_doubtful(reading, line);
        return true;
}

static bool read_file(Config *config, const char *path, ConfigError *ret_error) {
        Reading reading = { config, path };

        if (!settings_read_file(path, on_line, &reading, ret_error))
                return false;
        if (streq(config->algorithm, "HS256") && isempty(config->hs256_secret_file)) {
                DESCRIBE(ret_error, "%s:%d: algorithm: HS256 is allowed only together with hs256_secret_file",
                         path, reading.algorithm_line);
                return false;
        }
        return guest_config_complete(&config->guests, path, ret_error) &&
               relay_config_complete(&config->relay, path, ret_error);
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
                free(config->warnings);
                free(config);
        }
}

void config_log_warnings(const Config *config) {
        for (size_t i = 0; i < config->n_warnings; i++)
                log_warning("%s", config->warnings[i].text);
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
