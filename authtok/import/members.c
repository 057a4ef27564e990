#include "authtok/import/members.h"

#define EXACT_MAX 9007199254740992.0 /* Every whole number below it has a double of its own. */
#define DEPTH_MAX 32
#define NUMBER_SIZE 32
#define GRANT_KEYS "granted is_granted isGranted assigned is_assigned isAssigned selected checked value"

typedef struct Walk {
        Draft *draft;
        bool in_cell; /* Then the cell's column has been pointed out, and its members need not be. */
        int depth;
} Walk;

static Status take(Walk walk, const char *title, json_t *value);

/* MongoDB writes {"$date": "..."} and {"$date": {"$numberLong": "..."}}. */
static json_t *unwrap(json_t *value) {
        while (json_object_size(value) == 1 &&
               value_is_among(json_object_iter_key(json_object_iter(value)),
                              "$date $oid $numberLong $numberInt $numberDouble"))
                value = json_object_iter_value(json_object_iter(value));
        return value;
}

static bool is_whole(double number) {
        return number > -EXACT_MAX && number < EXACT_MAX && number == (double) (int64_t) number;
}

/* An empty object or array counts as null. */
static Value value_of(const json_t *scalar, char number[NUMBER_SIZE]) {
        Value value = { json_string_value(scalar) ?: "", NOTATION_JSON };

        if (json_is_boolean(scalar))
                value = (Value){ json_is_true(scalar) ? "true" : "false", NOTATION_OTHER };
        if (json_is_number(scalar)) {
                snprintf(number, NUMBER_SIZE, "%.19g", json_number_value(scalar));
                value = (Value){ number,
                                 is_whole(json_number_value(scalar)) ? NOTATION_JSON : NOTATION_OTHER };
        }
        return value;
}

static Status take_scalar(Walk walk, const char *title, Meaning meaning, const json_t *scalar) {
        char number[NUMBER_SIZE];
        Value value = value_of(scalar, number);

        if (!walk.in_cell)
                reader_point_out(walk.draft->reader, walk.draft->row->line, title, meaning);
        return draft_take(walk.draft, title, meaning, value);
}

/* A long path loses its middle, since the last key says the most. */
static void join_path(char title[TITLE_SIZE], const char *parent, const char *key) {
        snprintf(title, TITLE_SIZE, "%.160s.%.90s", parent, key);
}

static Standing standing_of_role(Reader *reader, const char *title, const char *key, const json_t *member) {
        /* The whole path is understood if --column explains it. */
        Meaning meaning =
                reader_meaning(reader, mark_is_understood(reader_meaning(reader, title).mark) ? title : key);
        char number[NUMBER_SIZE];
        const char *text = value_of(member, number).text;

        if (value_is_among(key, GRANT_KEYS) && value_answer(text) == ANSWER_NO)
                return STANDING_SHUT;
        if (meaning.mark == MARK_NONE ||
            (meaning.mark == MARK_DETAIL && mark_detail_is_no(meaning.stems, text)))
                return STANDING_OPEN;
        if (json_object_size(member) + json_array_size(member) > 0)
                return meaning.mark == MARK_PERMISSION ? STANDING_OPEN : STANDING_UNCLEAR;
        return mark_read(meaning.mark, text, reader->now);
}

/* A role's object may have marks as a user does, also in a nested one such as the row of a join. */
static Status read_marks_of_role(Walk walk, const char *parent, json_t *object, bool *withdrawn) {
        Reader *reader = walk.draft->reader;
        Row *row = walk.draft->row;
        const char *key;
        json_t *member;

        if (++walk.depth > DEPTH_MAX)
                return row_refuse(row, "JSON is nested more than %d deep", DEPTH_MAX);

        json_object_foreach(object, key, member) {
                char title[TITLE_SIZE];

                join_path(title, parent, key);
                if (reader_meaning(reader, title).ignored)
                        continue;

                Standing standing = standing_of_role(reader, title, key, unwrap(member));
                if (standing == STANDING_UNCLEAR)
                        return row_refuse(
                                row,
                                "the column \"%s\" may withdraw a role, and is not understood: change the value, or use --column or --ignore-column",
                                title);
                if (standing == STANDING_EXPIRING)
                        reader_remark(reader, row->line, title,
                                      "has a time that is yet to come, but an imported role does not expire");
                if (standing == STANDING_SHUT || standing == STANDING_UNSTATED) {
                        reader_remark(reader, row->line, title,
                                      "withdraws a role, so that role and others like it are left out");
                        *withdrawn = true;
                }
                if (json_is_object(member))
                        TRY(read_marks_of_role(walk, title, member, withdrawn));
        }
        return STATUS_DONE;
}

/* A role may be an object with a name, as a join gives it. What is no name is left for roles.c to refuse. */
static Status take_roles(Walk walk, const char *title, Meaning meaning, json_t *list) {
        json_auto_t *roles = json_is_array(list) ? json_incref(list) : json_pack("[O]", list);
        json_auto_t *names = json_array();
        json_t *role;
        size_t i;

        if (!roles)
                return fail(STATUS_REFUSED, "out of memory");
        json_array_foreach(roles, i, role) {
                json_t *name = json_object_get(role, "name") ?: role;
                bool withdrawn = false;

                if (!json_is_string(name) && !json_is_null(name))
                        return row_refuse(walk.draft->row, "the column \"%s\" is not a list of names", title);
                TRY(read_marks_of_role(walk, title, role, &withdrawn));
                if (!withdrawn && json_array_append(names, name) < 0)
                        return fail(STATUS_REFUSED, "out of memory");
        }

        _cleanup_(json_text_freep) char *text = json_dumps(names, JSON_COMPACT);
        if (!text)
                return fail(STATUS_REFUSED, "out of memory");
        return draft_take(walk.draft, title, meaning, (Value){ text, NOTATION_JSON });
}

static Status take_members(Walk walk, const char *parent, json_t *object) {
        const char *key;
        json_t *value;

        json_object_foreach(object, key, value) {
                char title[TITLE_SIZE];

                if (!parent) {
                        TRY(take(walk, key, value));
                        continue;
                }
                join_path(title, parent, key);
                TRY(take(walk, title, value));
        }
        return STATUS_DONE;
}

static Status take_elements(Walk walk, const char *title, Meaning meaning, json_t *array) {
        json_t *element;
        size_t i;

        if (meaning.column != COLUMN_NONE && json_array_size(array) > 1)
                return row_refuse(walk.draft->row, "the column \"%s\" holds more than one value", title);
        json_array_foreach(array, i, element)
                TRY(take(walk, title, element));
        return STATUS_DONE;
}

/* "ban": {"reason": "spam"} bans by being there, and "password": {...} holds a hash of some shape. */
static Status take_object(Walk walk, const char *title, Meaning meaning, json_t *object) {
        size_t n_marks = walk.draft->n_marks;

        TRY(take_members(walk, title, object));
        if (meaning.mark != MARK_NONE && walk.draft->n_marks == n_marks)
                draft_suspect_mark(walk.draft, title, meaning);
        if (meaning.column == COLUMN_HASH || meaning.like_password)
                draft_suspect_hash(walk.draft, title);
        return STATUS_DONE;
}

static Status take(Walk walk, const char *title, json_t *value) {
        Meaning meaning = reader_meaning(walk.draft->reader, title);

        if (meaning.ignored)
                return STATUS_DONE;
        if (++walk.depth > DEPTH_MAX)
                return row_refuse(walk.draft->row, "JSON is nested more than %d deep", DEPTH_MAX);

        value = unwrap(value);
        if (json_object_size(value) + json_array_size(value) == 0)
                return take_scalar(walk, title, meaning, value);
        if (meaning.column == COLUMN_ROLES)
                return take_roles(walk, title, meaning, value);
        return (json_is_array(value) ? take_elements : take_object)(walk, title, meaning, value);
}

Status members_take(Draft *draft, json_t *object) {
        return take_members((Walk){ draft }, NULL, object);
}

Status members_take_from_cell(Draft *draft, const char *title, const char *cell) {
        json_auto_t *object = *cell == '{' ? json_loads(cell, JSON_DECODE_INT_AS_REAL, NULL) : NULL;

        return object ? take_members((Walk){ draft, .in_cell = true }, title, object) : STATUS_DONE;
}
