#pragma once

/* The lines of authtokd.conf, and the kinds of value that its keys take. */

#include <stddef.h>

#include "common/util/macros.h"

typedef struct ConfigError {
        char text[1024];
} ConfigError;

#define DESCRIBE(error, ...) snprintf((error)->text, sizeof(error)->text, __VA_ARGS__)

typedef struct Setting Setting;

/* Stores the value in the field, or returns false. Either way it describes what is allowed. */
typedef bool Parser(const Setting *key, const char *value, void *field, ConfigError *ret_allowed);

/* A table of these ends with one that has no name. */
struct Setting {
        const char *section, *name, *fallback;
        Parser *parse;
        size_t offset, size;
        int64_t min, max;
        const char *choices;
};

#define SETTING_FIELD(type, member) .offset = offsetof(type, member), .size = sizeof(((type *) NULL)->member)

Parser parse_duration, parse_number, parse_boolean, parse_word, parse_words;
/* The key's max says how many may be chosen. */
Parser parse_choice;

bool settings_set_defaults(const Setting *table, void *record);

typedef struct SettingLine {
        int number;
        const char *section, *name, *value;
        bool has_markup; /* The value seems to have quotes around it, a comment, or no-break spaces. */
} SettingLine;

const Setting *settings_find(const Setting *table, const char *name);

/* On failure the error says what is allowed. It is empty if the table does not know the section. */
bool settings_set(const Setting *table, void *record, const SettingLine *line, ConfigError *ret_error);

typedef bool LineHandler(const SettingLine *line, void *userdata, ConfigError *ret_error);

/* Each value is first offered as it is written, since a path or a name may hold # or quotes. If the handler
 * refuses it, it is offered again without its quotes and its comment, so a refusal must leave no trace.
 * Stops at the first fault, and puts the file and the line in front of its description. */
bool settings_read_file(const char *path, LineHandler *handle, void *userdata, ConfigError *ret_error);
