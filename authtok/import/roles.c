#include "authtok/import/roles.h"

#include "authtok/import/values.h"
#include "common/util/macros.h"

#define BLANKS " \t\n"

static bool may_be_no_role(const char *word) {
        return value_may_be_null(word) || streq(word, "-");
}

/* Moves one element down to the output, which is behind the input by at least the opening bracket. */
static bool move_element(char **in, char **out, NullWords *nulls) {
        char quote = 0;

        if (**in == '"' || **in == '\'')
                quote = *(*in)++;
        size_t length = strcspn(*in, BLANKS ",\"'{}[]");

        if (quote ? (*in)[length] != quote : length == 0)
                return false;
        memmove(*out, *in, length);
        (*out)[length] = 0;
        *in += length + (quote != 0);

        /* An outer join gives {NULL} for a user with no role. */
        if (!quote && may_be_no_role(*out)) {
                nulls->dropped |= !value_is_null(*out);
                return true;
        }
        nulls->kept |= may_be_no_role(*out);
        *out += length;
        *(*out)++ = ' ';
        return true;
}

static bool unpack_list(char *text, char closing, NullWords *nulls) {
        char *in = text + 1 + strspn(text + 1, BLANKS), *out = text;

        while (*in != closing) {
                if (!move_element(&in, &out, nulls))
                        return false;
                in += strspn(in, BLANKS);
                if (*in == ',')
                        in += 1 + strspn(in + 1, BLANKS);
                else if (*in != closing)
                        return false;
        }
        *out = 0;
        return in[1] == 0;
}

static void blank_out_nulls(char *text, NullWords *nulls) {
        while (*text) {
                size_t length = strcspn(text, BLANKS ",");
                char separator = text[length];

                text[length] = 0;
                if (may_be_no_role(text)) {
                        memset(text, ' ', length);
                        nulls->dropped = true;
                }
                text[length] = separator;
                text += length + (separator != 0);
        }
}

bool roles_to_words(char *text, NullWords *nulls) {
        if (*text == '{' || *text == '[')
                return unpack_list(text, *text == '{' ? '}' : ']', nulls);

        for (char *c = text; (c = strpbrk(c, ";|\n"));)
                *c = ' ';
        blank_out_nulls(text, nulls);
        return true;
}
