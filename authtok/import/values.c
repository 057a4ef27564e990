#include "authtok/import/values.h"

#include <strings.h>

#include "authtok/import/timestamp.h"
#include "common/util/macros.h"

#define LOWER "abcdefghijklmnopqrstuvwxyz"
#define UPPER "ABCDEFGHIJKLMNOPQRSTUVWXYZ"
#define DIGITS "0123456789"

#define NULLS "\\N NULL null (null) (NULL) [null] [NULL] <null> <NULL> <nil> <NA> None NaN undefined #N/A"
/* A spreadsheet saves TRUE and FALSE in its user's language. */
#define YES "yes y true t on 1 1.0 wahr vrai verdadero vero"
#define NO "no n false f off 0 0.0 falsch faux falso"

static bool is_among(const char *text, const char *words,
                     int (*compare)(const char *, const char *, size_t)) {
        size_t wanted = strlen(text);

        for (size_t length; *words; words += length + (words[length] != 0)) {
                length = (size_t) (strchrnul(words, ' ') - words);
                if (length == wanted && compare(words, text, length) == 0)
                        return true;
        }
        return false;
}

bool value_is_among(const char *text, const char *words) {
        return is_among(text, words, strncasecmp);
}

bool value_is_null(const char *text) {
        return is_among(text, NULLS, strncmp);
}

bool value_may_be_null(const char *text) {
        return value_is_among(text, NULLS " nil NA N/A NaT");
}

Answer value_answer(const char *text) {
        Timestamp unused;

        if (isempty(text) || value_may_be_null(text))
                return ANSWER_NONE;
        if (value_is_among(text, YES))
                return ANSWER_YES;
        if (value_is_among(text, NO) || timestamp_is_zero(text))
                return ANSWER_NO;
        return timestamp_parse(text, &unused) ? ANSWER_TIME : ANSWER_OTHER;
}

/* $ID$ and more. The names let in one that a comma has cut short, and the length keeps out prices and such.
 */
static bool is_modular(const char *text) {
        static const char *const known[] = { "$argon2", "$2a$", "$2b$", "$2y$", "$6$", "$y$" };

        if (*text != '$')
                return false;
        FOREACH_ELEMENT(prefix, known)
                if (startswith(text, *prefix))
                        return true;

        size_t length = strspn(text + 1, LOWER UPPER DIGITS "-_");
        return length > 0 && text[length + 1] == '$' && strlen(text) >= 20 && !strchr(text, ' ');
}

/* {SCHEME} and more, as in LDAP and Spring. A list such as {editor} has nothing after it. */
static bool has_scheme(const char *text) {
        static const char *const parts[] = { "crypt", "argon2", "pbkdf2", "sha", "md5", "noop", "plain" };
        size_t length = *text == '{' ? strspn(text + 1, LOWER UPPER DIGITS "-_.@") : 0;
        char scheme[40];

        if (length == 0 || length >= sizeof scheme || text[length + 1] != '}' || !text[length + 2] ||
            strchr(text, ' '))
                return false;
        *(char *) mempcpy(scheme, text + 1, length) = 0;
        FOREACH_ELEMENT(part, parts)
                if (strcasestr(scheme, *part))
                        return true;
        return false;
}

/* Django's ALGORITHM$... and Werkzeug's METHOD:PARAMETERS$... */
static bool has_method(const char *text) {
        size_t length = strspn(text, LOWER DIGITS "_");
        char method[24];

        if (length >= sizeof method || (text[length] != '$' && text[length] != ':') || !strchr(text, '$') ||
            strchr(text, ' ') || strlen(text) < 16)
                return false;
        *(char *) mempcpy(method, text, length) = 0;
        return startswith(method, "pbkdf2") ||
               value_is_among(method, "argon2 bcrypt bcrypt_sha256 scrypt crypt md5 sha1 sha256 sha512");
}

static bool is_asp_net(const char *text) {
        return startswith(text, "AQAAAA") && strlen(text) == 84 &&
               strspn(text, LOWER UPPER DIGITS "+/=") == 84;
}

bool value_is_hash(const char *text) {
        text += strspn(text, "'!");
        return is_modular(text) || has_scheme(text) || has_method(text) || is_asp_net(text);
}
