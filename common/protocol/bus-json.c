#include "common/protocol/bus-json.h"

#include <errno.h>

#include "common/util/bounds.h"

/* Longer strings are cut to this. They stay above every limit, so each is still refused by its name. */
#define STRING_MAX ((size_t) 2 * TOKEN_MAX)
#define DEPTH_MAX 8

typedef struct Reader {
        sd_bus_message *message;
        size_t values_left, text_left;
        unsigned depth;
        bool cut;
} Reader;

static int read_value(Reader *reader, json_t **ret);

static bool take_text(Reader *reader, const char *text) {
        size_t length = strnlen(text, STRING_MAX);

        if (length > reader->text_left)
                return false;
        reader->text_left -= length;
        return true;
}

static int read_basic(Reader *reader, char type, json_t **ret) {
        union {
                const char *s;
                uint8_t y;
                int16_t n;
                uint16_t q;
                int32_t i;
                uint32_t u;
                int64_t x;
                uint64_t t;
        } value;

        int r = strchr("sbynqiuxt", type) ? sd_bus_message_read_basic(reader->message, type, &value)
                                          : -EINVAL;
        if (r < 0)
                return r;

        switch (type) {
        case 's':
                if (!take_text(reader, value.s))
                        return -E2BIG;
                *ret = json_stringn_nocheck(value.s, strnlen(value.s, STRING_MAX));
                reader->cut |= json_string_length(*ret) == STRING_MAX;
                break;
        case 'b':
                *ret = json_boolean(value.i);
                break;
        case 'y':
                *ret = json_integer(value.y);
                break;
        case 'n':
                *ret = json_integer(value.n);
                break;
        case 'q':
                *ret = json_integer(value.q);
                break;
        case 'i':
                *ret = json_integer(value.i);
                break;
        case 'u':
                *ret = json_integer(value.u);
                break;
        case 'x':
                *ret = json_integer(value.x);
                break;
        default:
                *ret = json_integer(value.t > INT64_MAX ? INT64_MAX : (int64_t) value.t);
        }
        return *ret ? 0 : -ENOMEM;
}

static int read_array(Reader *reader, json_t **ret) {
        json_auto_t *array = json_array();
        int r;

        while ((r = sd_bus_message_at_end(reader->message, false)) == 0) {
                json_t *element = NULL;

                r = read_value(reader, &element);
                if (r < 0)
                        return r;
                if (json_array_append_new(array, element) < 0)
                        return -ENOMEM;
        }
        if (r < 0 || !array)
                return r < 0 ? r : -ENOMEM;

        *ret = TAKE(array);
        return 0;
}

static int read_member(Reader *reader, json_t *object) {
        json_t *value = NULL;
        const char *key;

        int r = sd_bus_message_read_basic(reader->message, 's', &key);
        if (r < 0)
                return r;
        if (strlen(key) > STRING_MAX || !take_text(reader, key))
                return -E2BIG;
        if (json_object_get(object, key))
                return -EINVAL;

        r = read_value(reader, &value);
        if (r < 0)
                return r;
        if (json_object_set_new_nocheck(object, key, value) < 0)
                return -ENOMEM;
        return sd_bus_message_exit_container(reader->message);
}

static int read_object(Reader *reader, json_t **ret) {
        json_auto_t *object = json_object();
        int r;

        while ((r = sd_bus_message_enter_container(reader->message, 'e', "sv")) > 0)
                if ((r = read_member(reader, object)) < 0)
                        break;
        if (r < 0 || !object)
                return r < 0 ? r : -ENOMEM;

        *ret = TAKE(object);
        return 0;
}

static int read_value(Reader *reader, json_t **ret) {
        json_auto_t *value = NULL;
        const char *contents;
        char type;

        if (reader->values_left == 0 || reader->depth == DEPTH_MAX)
                return -E2BIG;
        reader->values_left--;

        int r = sd_bus_message_peek_type(reader->message, &type, &contents);
        if (r <= 0)
                return r < 0 ? r : -EINVAL;
        if (type != 'a' && type != 'v')
                return read_basic(reader, type, ret);

        bool is_object = streq(contents, "{sv}");
        r = sd_bus_message_enter_container(reader->message, type, contents);
        if (r < 0)
                return r;

        reader->depth++;
        r = (type == 'v' ? read_value : is_object ? read_object : read_array)(reader, &value);
        reader->depth--;
        if (r < 0 || (r = sd_bus_message_exit_container(reader->message)) < 0)
                return r;

        *ret = TAKE(value);
        return 0;
}

int bus_json_read(sd_bus_message *message, size_t max_values, size_t max_text, json_t **ret_arguments) {
        Reader reader = { .message = message, .values_left = max_values, .text_left = max_text };
        int r = read_array(&reader, ret_arguments);

        return r < 0 ? r : reader.cut;
}

static int append_value(sd_bus_message *message, const char *type, const json_t *value);

static const char *type_of(const json_t *value) {
        switch (json_typeof(value)) {
        case JSON_OBJECT:
                return "a{sv}";
        case JSON_ARRAY:
                return json_is_object(json_array_get(value, 0)) ? "aa{sv}" : "as";
        case JSON_STRING:
                return "s";
        case JSON_INTEGER:
                return "x";
        default:
                return "b";
        }
}

static int append_member(sd_bus_message *message, const char *key, const json_t *value) {
        int r;

        if ((r = sd_bus_message_open_container(message, 'e', "sv")) < 0 ||
            (r = sd_bus_message_append_basic(message, 's', key)) < 0 ||
            (r = sd_bus_message_open_container(message, 'v', type_of(value))) < 0 ||
            (r = append_value(message, type_of(value), value)) < 0 ||
            (r = sd_bus_message_close_container(message)) < 0)
                return r;
        return sd_bus_message_close_container(message);
}

static int append_container(sd_bus_message *message, const char *contents, const json_t *container) {
        int r = sd_bus_message_open_container(message, 'a', contents);
        const char *key;
        json_t *value;

        json_object_foreach((json_t *) container, key, value)
                if (r >= 0)
                        r = append_member(message, key, value);
        for (size_t i = 0; r >= 0 && i < json_array_size(container); i++)
                r = append_value(message, contents, json_array_get(container, i));

        return r < 0 ? r : sd_bus_message_close_container(message);
}

static int append_value(sd_bus_message *message, const char *type, const json_t *value) {
        if (streq(type, "s") && json_is_string(value))
                return sd_bus_message_append_basic(message, 's', json_string_value(value));
        if (streq(type, "x") && json_is_integer(value))
                return sd_bus_message_append_basic(message, 'x', &(int64_t){ json_integer_value(value) });
        if (streq(type, "b") && json_is_boolean(value))
                return sd_bus_message_append_basic(message, 'b', &(int){ json_is_true(value) });
        if (type[0] == 'a' && (type[1] == '{' ? json_is_object(value) : json_is_array(value)))
                return append_container(message, type + 1, value);
        return -EINVAL;
}

int bus_json_append(sd_bus_message *message, const char *signature, const json_t *arguments) {
        for (size_t i = 0; *signature; i++) {
                size_t length = strspn(signature, "a");
                char type[16];

                length += startswith(signature + length, "{sv}") ? strlen("{sv}") : 1;
                if (length >= sizeof type)
                        return -EINVAL;
                *(char *) mempcpy(type, signature, length) = 0;
                signature += length;

                int r = append_value(message, type, json_array_get(arguments, i));
                if (r < 0)
                        return r;
        }
        return 0;
}
