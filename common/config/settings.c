#include "common/config/settings.h"

#include <inttypes.h>
#include <strings.h>

#include "common/util/duration.h"
#include "common/util/text.h"
#include "common/util/words.h"

bool parse_duration(const Setting *key, const char *value, void *field, ConfigError *ret_allowed) {
        usec_t *span = field;

        DESCRIBE(ret_allowed, "a duration from %s to %s, written like " DURATION_EXAMPLES,
                 duration_words(key->min).text, duration_words(key->max).text);
        return duration_parse(value, span) && *span >= key->min && *span <= key->max;
}

bool parse_number(const Setting *key, const char *value, void *field, ConfigError *ret_allowed) {
        DESCRIBE(ret_allowed, "a whole number from %" PRIi64 " to %" PRIi64, key->min, key->max);
        return text_to_number(value, key->min, key->max, field);
}

bool parse_boolean(const Setting *key, const char *value, void *field, ConfigError *ret_allowed) {
        static const char *const spellings[] = { "no", "yes", "false", "true", "off", "on", "0", "1" };

        DESCRIBE(ret_allowed, "yes or no");
        for (size_t i = 0; i < ELEMENTSOF(spellings); i++)
                if (strcasecmp(value, spellings[i]) == 0) {
                        *(bool *) field = i % 2;
                        return true;
                }
        return false;
}

bool parse_word(const Setting *key, const char *value, void *field, ConfigError *ret_allowed) {
        DESCRIBE(ret_allowed, WORD_RULE);
        return word_is_valid(value) && text_copy(value, field, key->size);
}

bool parse_words(const Setting *key, const char *value, void *field, ConfigError *ret_allowed) {
        DESCRIBE(ret_allowed, "one or more names, each of " WORD_RULE);
        *(char *) field = 0;
        return words_add_all(field, key->size, value) && !isempty(field);
}

bool parse_choice(const Setting *key, const char *value, void *field, ConfigError *ret_allowed) {
        bool good = parse_words(key, value, field, ret_allowed);
        int64_t count = 0;

        DESCRIBE(ret_allowed, "%s of: %s", key->max > 1 ? "one or more" : "one", key->choices);
        FOREACH_WORD(word, value)
                good = good && words_contain(key->choices, word.text) && ++count <= key->max;
        return good;
}

bool settings_set_defaults(const Setting *table, void *record) {
        ConfigError unused;

        for (const Setting *key = table; key->name; key++)
                if (!key->parse(key, key->fallback, (char *) record + key->offset, &unused))
                        return false;
        return true;
}

const Setting *settings_find(const Setting *table, const char *name) {
        for (const Setting *key = table; key->name; key++)
                if (streq(key->name, name))
                        return key;
        return NULL;
}

bool settings_set(const Setting *table, void *record, const SettingLine *line, ConfigError *ret_error) {
        char siblings[512] = "";
        ConfigError allowed;

        for (const Setting *key = table; key->name; key++) {
                if (!streq(key->section, line->section))
                        continue;

                WORDS_ADD(siblings, key->name);
                if (!streq(key->name, line->name))
                        continue;
                if (key->parse(key, line->value, (char *) record + key->offset, &allowed))
                        return true;
                /* Only a field for text is larger than a number. */
                if (key->size > sizeof(int64_t) && strlen(line->value) >= key->size)
                        DESCRIBE(ret_error,
                                 "%s: bad value of %zu bytes; allowed: at most %zu bytes, and %.512s",
                                 line->name, strlen(line->value), key->size - 1, allowed.text);
                else
                        DESCRIBE(ret_error, "%s: bad value \"%.256s\"; allowed: %.512s", line->name,
                                 line->value, allowed.text);
                return false;
        }

        if (!isempty(siblings))
                DESCRIBE(ret_error, "%s: unknown key in [%s]; allowed: %s", line->name, line->section,
                         siblings);
        else
                ret_error->text[0] = 0;
        return false;
}
