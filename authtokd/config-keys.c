#include "authtokd/config-keys.h"

#include <inttypes.h>
#include <stdio.h>
#include <strings.h>

#include "authtokd/crypto/hmac.h"
#include "common/hashcash.h"
#include "common/macros.h"
#include "common/text.h"

#define GROUP_SIZE 2048

typedef struct Setting Setting;

/* Stores the value in the field, or returns false. Either way it describes what is allowed. */
typedef bool Parser(const Setting *key, const char *value, void *field, ConfigError *ret_allowed);

struct Setting {
        const char *section, *name, *fallback;
        Parser *parse;
        size_t offset, size;
        int64_t min, max;
        const char *choices;
};

#define DESCRIBE(error, ...) snprintf((error)->text, sizeof(error)->text, __VA_ARGS__)

static bool parse_duration(const Setting *key, const char *value, void *field, ConfigError *ret_allowed) {
        usec_t *span = field;

        DESCRIBE(ret_allowed, "a duration from %s to %s, written like " DURATION_EXAMPLES,
                 duration_words(key->min).text, duration_words(key->max).text);
        return duration_parse(value, span) && *span >= key->min && *span <= key->max;
}

static bool parse_number(const Setting *key, const char *value, void *field, ConfigError *ret_allowed) {
        DESCRIBE(ret_allowed, "a whole number from %" PRIi64 " to %" PRIi64, key->min, key->max);
        return text_to_number(value, key->min, key->max, field);
}

static bool parse_boolean(const Setting *key, const char *value, void *field, ConfigError *ret_allowed) {
        static const char *const spellings[] = { "no", "yes", "false", "true", "off", "on", "0", "1" };

        DESCRIBE(ret_allowed, "yes or no");
        for (size_t i = 0; i < ELEMENTSOF(spellings); i++)
                if (strcasecmp(value, spellings[i]) == 0) {
                        *(bool *) field = i % 2;
                        return true;
                }
        return false;
}

static bool parse_word(const Setting *key, const char *value, void *field, ConfigError *ret_allowed) {
        DESCRIBE(ret_allowed, WORD_RULE);
        return word_is_valid(value) && text_copy(value, field, key->size);
}

static bool parse_words(const Setting *key, const char *value, void *field, ConfigError *ret_allowed) {
        DESCRIBE(ret_allowed, "one or more names, each of " WORD_RULE);
        *(char *) field = 0;
        return words_add_all(field, key->size, value) && !isempty(field);
}

/* The key's max says how many may be chosen. */
static bool parse_choice(const Setting *key, const char *value, void *field, ConfigError *ret_allowed) {
        bool good = parse_words(key, value, field, ret_allowed);
        int64_t count = 0;

        DESCRIBE(ret_allowed, "%s of: %s", key->max > 1 ? "one or more" : "one", key->choices);
        FOREACH_WORD(word, value)
                good = good && words_contain(key->choices, word.text) && ++count <= key->max;
        return good;
}

static bool parse_secret_file(const Setting *key, const char *value, void *field, ConfigError *ret_allowed) {
        _cleanup_(hmac_secret_wipe) HmacSecret secret;
        const char *fault = isempty(value) ? NULL : hmac_secret_read(value, &secret);

        DESCRIBE(ret_allowed, "a file with a secret of %d to %d bytes (%s)", HMAC_SECRET_MIN, KEY_SECRET_MAX,
                 strempty(fault));
        return !fault && text_copy(value, field, key->size);
}

#define FIELD(member) .offset = offsetof(Config, member), .size = sizeof(((Config *) NULL)->member)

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

        { "sign_in", "registration", "admin", parse_choice, FIELD(registration), 1, 3, "admin self open" },
        { "sign_in", "scope", "ssh, console, desktop", parse_words, FIELD(sign_in_scope) },
        { "sign_in", "max_sessions", "5", parse_number, FIELD(max_sessions), 1, 10000 },
        { "sign_in", "deadline", "0", parse_duration, FIELD(sign_in_deadline), 0, DURATION_MAX },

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
        { "limits", "challenge_bits", "20", parse_number, FIELD(challenge_bits), 0, HASHCASH_BITS_MAX },
        { "limits", "challenge_lifetime", "2min", parse_duration, FIELD(challenge_lifetime), SECOND, HOUR },

        { "cleanup", "blacklist_interval", "30min", parse_duration, FIELD(blacklist_interval), SECOND, YEAR },
        { "cleanup", "interval", "1d", parse_duration, FIELD(cleanup_interval), SECOND, YEAR },
        { "cleanup", "keep_sessions", "1d", parse_duration, FIELD(keep_sessions), 0, DURATION_MAX },
        { "cleanup", "keep_audit", "90d", parse_duration, FIELD(keep_audit), SECOND, DURATION_MAX },
        { "cleanup", "keep_refusals", "100000", parse_number, FIELD(keep_refusals), 100, 10000000 },
};

/* In these sections each key names a group. */
static const struct {
        const char *section;
        size_t offset;
} group_sections[] = {
        { "scopes", offsetof(Config, scopes) },
        { "roles", offsetof(Config, roles) },
};

static const struct {
        const char *name, *services;
} built_in_scopes[] = {
        { "ssh", "sshd" },
        { "console", "login" },
        { "desktop", "gdm-password lightdm sddm greetd lxdm xdm" },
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

bool config_set_defaults(Config *config) {
        ConfigError unused;

        FOREACH_ELEMENT(key, settings)
                if (!key->parse(key, key->fallback, (char *) config + key->offset, &unused))
                        return false;
        FOREACH_ELEMENT(scope, built_in_scopes)
                if (!set_group(&config->scopes, scope->name, scope->services, true))
                        return false;
        return true;
}

static void describe_unknown(const char *section, const char *name, ConfigError *ret_error) {
        char sections[256] = "", siblings[512] = "";
        const char *home = NULL;

        FOREACH_ELEMENT(key, settings) {
                WORDS_ADD(sections, key->section);
                if (streq(key->section, section))
                        WORDS_ADD(siblings, key->name);
                if (streq(key->name, name))
                        home = key->section;
        }
        FOREACH_ELEMENT(groups, group_sections)
                WORDS_ADD(sections, groups->section);

        if (home)
                DESCRIBE(ret_error, "%s: this key belongs in [%s]", name, home);
        else if (!isempty(siblings))
                DESCRIBE(ret_error, "%s: unknown key in [%s]; allowed: %s", name, section, siblings);
        else
                DESCRIBE(ret_error, "%s: unknown section [%s]; allowed: %s", name, section, sections);
}

bool config_set(Config *config, const char *section, const char *name, const char *value,
                ConfigError *ret_error) {
        ConfigError allowed;

        FOREACH_ELEMENT(key, settings) {
                if (!streq(key->section, section) || !streq(key->name, name))
                        continue;
                if (key->parse(key, value, (char *) config + key->offset, &allowed))
                        return true;
                DESCRIBE(ret_error, "%s: bad value \"%s\"; allowed: %.512s", name, value, allowed.text);
                return false;
        }

        FOREACH_ELEMENT(groups, group_sections) {
                if (!streq(groups->section, section))
                        continue;
                if (set_group((Groups *) (void *) ((char *) config + groups->offset), name, value, false))
                        return true;
                DESCRIBE(
                        ret_error,
                        "%s: bad key or value \"%s\"; allowed: %d keys with %d bytes of names, each of " WORD_RULE,
                        name, value, GROUPS_MAX, GROUP_SIZE - 1);
                return false;
        }

        describe_unknown(section, name, ret_error);
        return false;
}
