#include <inttypes.h>

#include "authtokd/doors/bus/method.h"
#include "common/util/text.h"

static bool read_words(const json_t *value, WordsOption *ret) {
        size_t used = 0;

        if (!json_is_array(value))
                return (ret->words = json_string_value(value)) != NULL;

        ret->buffer[0] = 0;
        for (size_t i = 0; i < json_array_size(value); i++) {
                const char *word = json_string_value(json_array_get(value, i));

                if (!word || strlen(word) + 2 > sizeof ret->buffer - used)
                        return false;
                used += (size_t) snprintf(ret->buffer + used, sizeof ret->buffer - used, "%s ", word);
        }
        ret->words = ret->buffer;
        return true;
}

static Verdict read_option(Flow *flow, const Option *option, const json_t *value) {
        if (option->text && !(*option->text = json_string_value(value)))
                return flow_refuse(flow, VERDICT_INVALID_ARGUMENT, "option \"%s\" must be a string",
                                   option->name);

        if (option->words && !read_words(value, option->words))
                return flow_refuse(flow, VERDICT_INVALID_ARGUMENT,
                                   "option \"%s\" must be a string or an array of them, under %zu bytes",
                                   option->name, sizeof option->words->buffer);

        if (option->flag) {
                *option->flag = json_is_true(value);
                if (!json_is_boolean(value))
                        return flow_refuse(flow, VERDICT_INVALID_ARGUMENT, "option \"%s\" must be a boolean",
                                           option->name);
        }

        if (option->number) {
                *option->number = json_integer_value(value);
                if (!json_is_integer(value) || *option->number < option->min || *option->number > option->max)
                        return flow_refuse(flow, VERDICT_INVALID_ARGUMENT,
                                           "option \"%s\" must be an integer from %" PRIi64 " to %" PRIi64,
                                           option->name, option->min, option->max);
        }
        return VERDICT_OK;
}

static Verdict refuse_unknown(Flow *flow, const char *name, const Option *options) {
        char known[384] = "";

        for (; options->name; options++)
                WORDS_ADD(known, options->name);
        return flow_refuse(flow, VERDICT_INVALID_ARGUMENT, "unknown option \"%.64s\"; this method takes: %s",
                           name, isempty(known) ? "none" : known);
}

Verdict options_read_object(Flow *flow, const json_t *object, const Option *options) {
        const char *name;
        json_t *value;

        json_object_foreach((json_t *) object, name, value) {
                const Option *option = options;

                while (option->name && !streq(option->name, name))
                        option++;
                TRY(option->name ? read_option(flow, option, value) : refuse_unknown(flow, name, options));
        }
        return VERDICT_OK;
}

Verdict options_read(Flow *flow, const json_t *arguments, const Option *options) {
        return options_read_object(flow, json_array_get(arguments, json_array_size(arguments) - 1), options);
}

Verdict options_read_origin(Flow *flow, const json_t *arguments) {
        const char *address = NULL;

        TRY(options_read(flow, arguments, OPTIONS(ORIGIN_OPTIONS(flow, address))));
        return forward(flow, address);
}
