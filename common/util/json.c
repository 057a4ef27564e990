#include "common/util/json.h"

#include <ctype.h>
#include <malloc.h>

#include "common/util/words.h"

static void wipe_and_free(void *memory) {
        if (memory)
                explicit_bzero(memory, malloc_usable_size(memory));
        free(memory);
}

void json_use_wiping_allocator(void) {
        json_set_alloc_funcs(malloc, wipe_and_free);
}

void json_text_free(char *text) {
        wipe_and_free(text);
}

const char *json_text(const json_t *object, const char *key) {
        return strempty(json_string_value(json_object_get(object, key)));
}

int64_t json_number(const json_t *object, const char *key) {
        return json_integer_value(json_object_get(object, key));
}

json_t *json_from_words(const char *set) {
        json_auto_t *array = json_array();

        FOREACH_WORD(word, set)
                if (json_array_append_new(array, json_string(word.text)) < 0)
                        return NULL;
        return TAKE(array);
}

static size_t read_some(void *buffer, size_t size, void *fd) {
        return (size_t) read(*(int *) fd, buffer, size);
}

json_t *json_load_whole(int fd) {
        return json_load_callback(read_some, &fd, JSON_REJECT_DUPLICATES, NULL);
}

json_t *json_from_settings(char *text) {
        json_t *settings = json_object();

        for (char *line; (line = strsep(&text, "\n"));) {
                char *keyword = strsep(&line, " ");
                _cleanup_(freep) char *joined = NULL;

                if (!line)
                        continue;
                for (char *c = keyword; *c; c++)
                        *c = (char) tolower((unsigned char) *c);
                if (json_object_get(settings, keyword) &&
                    asprintf(&joined, "%s %s", json_text(settings, keyword), line) < 0)
                        joined = NULL;
                json_object_set_new(settings, keyword, json_string_nocheck(joined ?: line));
        }
        return settings;
}
