/* jansson parses one user at a time, and this file steps over the brackets and commas between them. So a long
 * file needs little memory, and each user has a line number. */

#include "authtok/import/objects.h"

#include "authtok/import/keycloak.h"
#include "authtok/import/members.h"

#define BLANKS " \t\n"
#define ONE_VALUE \
        (JSON_DISABLE_EOF_CHECK | JSON_DECODE_ANY | JSON_DECODE_INT_AS_REAL | JSON_REJECT_DUPLICATES)
#define LIST_KEYS "users accounts data results rows records items documents"

typedef struct Cursor {
        Reader *reader;
        const char *rest, *end; /* The rest never starts with a blank. */
        size_t line;
} Cursor;

static const char *skip_blanks(const char *text) {
        return text + strspn(text, BLANKS);
}

static void advance(Cursor *cursor, size_t length) {
        const char *to = skip_blanks(cursor->rest + length);

        for (const char *c = cursor->rest; (c = memchr(c, '\n', (size_t) (to - c))); c++)
                cursor->line++;
        cursor->rest = to;
}

static bool step_over(Cursor *cursor, char wanted) {
        bool there = *cursor->rest == wanted;

        if (there)
                advance(cursor, 1);
        return there;
}

static Status refuse(const Cursor *cursor, size_t line, const char *fault) {
        return fail(STATUS_REFUSED, "%s:%zu: %s", cursor->reader->path, line, fault);
}

/* jansson's own message quotes the text, which may be a hash. */
static const char *fault_of(const json_error_t *error) {
        switch (json_error_code(error)) {
        case json_error_premature_end_of_input:
                return "the JSON is cut short";
        case json_error_duplicate_key:
                return "a JSON object has the same key twice";
        case json_error_null_character:
        case json_error_null_byte_in_key:
                return "a JSON string holds a NUL character";
        case json_error_out_of_memory:
                return "out of memory";
        default:
                return "this is not valid JSON: look for a comment, a stray comma or a missing quotation mark";
        }
}

static Status read_value(Cursor *cursor, json_t **ret) {
        json_error_t error;

        *ret = json_loadb(cursor->rest, (size_t) (cursor->end - cursor->rest), ONE_VALUE, &error);
        if (!*ret)
                return refuse(cursor, cursor->line + (size_t) (error.line > 1 ? error.line - 1 : 0),
                              fault_of(&error));
        advance(cursor, (size_t) error.position);
        return STATUS_DONE;
}

static Status take_user(const Cursor *cursor, size_t line, json_t *user) {
        Reader *reader = cursor->reader;
        Draft draft;

        /* Django's dumpdata, in which a group has a name as well. */
        if (json_is_string(json_object_get(user, "model")) &&
            json_is_object(json_object_get(user, "fields"))) {
                user = json_object_get(user, "fields");
                if (!json_object_get(user, "password"))
                        return refuse(
                                cursor, line,
                                "this is Django's dumpdata, with a model that is not the users': run \"manage.py dumpdata auth.user\"");
        }

        TRY(draft_begin(reader, line, &draft));
        if (!json_is_object(user))
                return row_refuse(draft.row, "a user must be a JSON object");
        if (!reader_meaning(reader, "credentials").ignored)
                TRY(keycloak_translate(user, &draft));
        TRY(members_take(&draft, user));

        if (!draft.taken[COLUMN_NAME] && !draft.taken[COLUMN_EMAIL])
                return row_refuse(
                        draft.row,
                        "this JSON object has no \"name\" or \"email\", and no list of \"users\": --column names another member");
        if (draft.row->cells[COLUMN_HASH] && json_object_get(user, "localId") &&
            json_object_get(user, "salt"))
                return refuse(
                        cursor, line,
                        "this is a Firebase export, whose hashes need the project's key: --ignore-column passwordHash imports the users without passwords");
        reader->n_with_open_mark += draft.has_open_mark;
        return draft_finish(&draft);
}

static Status read_array(Cursor *cursor) {
        step_over(cursor, '[');
        if (step_over(cursor, ']'))
                return STATUS_DONE;

        do {
                json_auto_t *user = NULL;
                size_t line = cursor->line;

                TRY(read_value(cursor, &user));
                TRY(take_user(cursor, line, user));
        } while (step_over(cursor, ','));

        if (step_over(cursor, ']'))
                return STATUS_DONE;
        return refuse(cursor, cursor->line,
                      *cursor->rest ? "this is not valid JSON: a comma or ] is missing"
                                    : "the JSON is cut short");
}

static bool names_somebody(Reader *reader, json_t *object) {
        const char *key;
        json_t *value;

        json_object_foreach(object, key, value)
                if (reader_meaning(reader, key).column <= COLUMN_EMAIL)
                        return true;
        return false;
}

/* The member that lists the users, or NULL if the object is a user. One may well have "accounts". */
static const char *key_of_list(Reader *reader, json_t *object) {
        const char *key, *found = NULL;
        json_t *value;

        json_object_foreach(object, key, value) {
                if (!json_is_array(value) ||
                    (json_array_size(value) > 0 && !json_is_object(json_array_get(value, 0))))
                        continue;
                if (value_is_among(key, "users") &&
                    (json_array_size(value) > 0 || !names_somebody(reader, object)))
                        return key;
                if (!found && (value_is_among(key, LIST_KEYS) || json_object_size(object) == 1))
                        found = key;
        }
        return found && !names_somebody(reader, object) ? found : NULL;
}

/* Goes through an object that is known to be valid once more, for the line numbers. */
static Status read_list_in(Cursor cursor, const char *wanted) {
        step_over(&cursor, '{');
        do {
                json_auto_t *key = NULL, *value = NULL;

                TRY(read_value(&cursor, &key));
                step_over(&cursor, ':');
                if (streq(json_string_value(key), wanted))
                        return read_array(&cursor);
                TRY(read_value(&cursor, &value));
        } while (step_over(&cursor, ','));
        return STATUS_DONE;
}

static Status read_object(Cursor *cursor) {
        json_auto_t *object = NULL;
        Cursor start = *cursor;

        TRY(read_value(cursor, &object));
        const char *key = key_of_list(cursor->reader, object);
        return key ? read_list_in(start, key) : take_user(cursor, start.line, object);
}

bool objects_recognize(const char *text) {
        const char *first = skip_blanks(text);

        if (*first != '{' && *first != '[')
                return false;
        char second = *skip_blanks(first + 1);
        return *first == '{' ? second == '"' || second == '}' : second == '{' || second == ']';
}

Status objects_parse(Reader *reader, const char *text) {
        Cursor cursor = { reader, text, strchr(text, 0), .line = 1 };

        for (advance(&cursor, 0); *cursor.rest; step_over(&cursor, ','))
                TRY(*cursor.rest == '[' ? read_array(&cursor) : read_object(&cursor));

        /* Some exporters omit a member that has its default, and others one that is false. */
        if (reader->n_with_open_mark > 0 && reader->n_with_open_mark < reader->rows->count)
                notice("%s: only %zu of %zu users have a member such as \"active\". Its absence disables nobody.",
                       reader->path, reader->n_with_open_mark, reader->rows->count);
        return STATUS_DONE;
}
