#include "authtok/import/reader.h"

/* JSON may use IDs as keys, and then has new titles in every line. */
#define MEANINGS_MAX 10000
#define NOTICES_MAX 200

void reader_clear(Reader *reader) {
        json_decref(reader->meanings);
        json_decref(reader->left_out);
        json_decref(reader->remarked);
}

Meaning reader_meaning(Reader *reader, const char *title) {
        const json_t *known = json_object_get(reader->meanings, title);
        Meaning meaning;

        if (known) {
                memcpy(&meaning, json_string_value(known), sizeof meaning);
                return meaning;
        }

        meaning = title_meaning(&reader->options, title);
        if (json_object_size(reader->meanings) < MEANINGS_MAX || !meaning_is_unknown(meaning))
                json_object_set_new_nocheck(reader->meanings, title,
                                            json_stringn_nocheck((const char *) &meaning, sizeof meaning));
        return meaning;
}

static bool is_new(json_t *said, const char *text) {
        return !json_object_get(said, text) && json_object_set_new_nocheck(said, text, json_true()) == 0;
}

void reader_remark(Reader *reader, size_t line, const char *title, const char *remark) {
        char text[2 * TITLE_SIZE];

        snprintf(text, sizeof text, "the column \"%.*s\" %s", TITLE_SIZE, title, remark);
        if (is_new(reader->remarked, text))
                notice("%s:%zu: %s.", reader->path, line, text);
}

void reader_point_out(Reader *reader, size_t line, const char *title, Meaning meaning) {
        if (meaning_is_unknown(meaning) && !meaning.ignored && !isempty(title) &&
            json_object_size(reader->left_out) < NOTICES_MAX && is_new(reader->left_out, title))
                notice("%s:%zu: leaving out the column \"%s\".", reader->path, line, title);
}

Status reader_refuse_clash(const Reader *reader, size_t line, const char *title, const char *other) {
        return fail(
                STATUS_REFUSED,
                "%s:%zu: the columns \"%s\" and \"%s\" may mean the same: rename one, or leave it out with --ignore-column",
                reader->path, line, title, other);
}
