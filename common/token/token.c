#include "common/token/token.h"

#include "common/util/macros.h"

#define LOGIN_PREFIX "atk"
#define LOGIN_SYMBOLS (LOGIN_TOKEN_RANDOM_SYMBOLS + 2)
#define LOGIN_GROUP 4
#define ACCESS_PREFIX "eyJ" /* How base64 spells the start of a JSON object. */

#define WHITE_SPACE " \t\r\n"
#define EN_DASH "\u2013"
#define EM_DASH "\u2014"

static const char crockford[] = "0123456789ABCDEFGHJKMNPQRSTVWXYZ";

/* A CRC of 10 bits catches every error within 10 neighbouring bits: any one wrong symbol, and any two
 * neighbours swapped. */
static unsigned checksum(const uint8_t symbols[LOGIN_TOKEN_RANDOM_SYMBOLS]) {
        unsigned crc = 0x3ff;

        for (size_t i = 0; i < LOGIN_TOKEN_RANDOM_SYMBOLS; i++) {
                crc ^= (symbols[i] & 31U) << 5;
                for (int bit = 0; bit < 5; bit++)
                        crc = (crc << 1) ^ (crc & 0x200 ? 0x633 : 0);
        }
        return crc;
}

void token_format_login(const uint8_t random[LOGIN_TOKEN_RANDOM_SYMBOLS], Token *ret) {
        unsigned crc = checksum(random);
        char *out = mempcpy(ret->text, LOGIN_PREFIX, strlen(LOGIN_PREFIX));

        for (size_t i = 0; i < LOGIN_SYMBOLS; i++) {
                unsigned symbol =
                        i < LOGIN_TOKEN_RANDOM_SYMBOLS ? random[i] : crc >> 5 * (LOGIN_SYMBOLS - 1 - i);

                if (i % LOGIN_GROUP == 0)
                        *out++ = '-';
                *out++ = crockford[symbol & 31];
        }
        *out = 0;
        ret->kind = TOKEN_LOGIN;
}

/* Not isalnum(), which goes by the host's locale. */
static bool is_alphanumeric(char c) {
        return (c >= '0' && c <= '9') || (c >= 'A' && c <= 'Z') || (c >= 'a' && c <= 'z');
}

/* What may stand before and after a token: all but ASCII's letters and digits. */
static const char *skip_surroundings(const char *input) {
        while (*input && !is_alphanumeric(*input))
                input++;
        return input;
}

typedef struct Range {
        const char *first, *last; /* In UTF-8, and equally long. */
} Range;

/* Gives the size of the character at the start of the input, or 0 if it is in none of the ranges. */
static size_t match(const char *input, const Range *ranges) {
        for (; ranges->first && (uint8_t) *input >= 0x80; ranges++) {
                size_t size = strlen(ranges->first);

                if (strnlen(input, size) == size && memcmp(input, ranges->first, size) >= 0 &&
                    memcmp(input, ranges->last, size) <= 0)
                        return size;
        }
        return 0;
}

/* What mail and chat programs put into a long word. Markdown has a backslash before an underscore. */
static size_t match_gap(const char *input) {
        static const Range gaps[] = {
                { "\u00a0", "\u00a0" }, /* no-break space */
                { "\u00ad", "\u00ad" }, /* soft hyphen */
                { "\xe2\x80\x80",
                  "\xe2\x80\x8f" }, /* U+2000: spaces of all widths, joiners, direction marks */
                { "\xe2\x80\xa8", "\xe2\x80\xaf" }, /* U+2028: line ends, embeddings, narrow no-break space */
                { "\xe2\x81\x9f", "\xe2\x81\xaf" }, /* U+205F: word joiner, isolates */
                { "\ufeff", "\ufeff" },             /* byte order mark */
                {},
        };

        return *input && strchr(WHITE_SPACE "\\", *input) ? 1 : match(input, gaps);
}

static size_t match_dash(const char *input) {
        static const Range dashes[] = { { "\u2010", "\u2015" }, { "\u2212", "\u2212" }, {} };

        return *input == '-' ? 1 : match(input, dashes);
}

static const char *skip_separators(const char *input) {
        for (size_t size; (size = match_gap(input) ?: match_dash(input));)
                input += size;
        return input;
}

/* Not toupper(): the host's locale may be one in which i does not become I. */
static int upper(char c) {
        return c >= 'a' && c <= 'z' ? c - 'a' + 'A' : c;
}

static int symbol_value(char typed) {
        int c = upper(typed);
        const char *found = c ? strchr(crockford, c == 'O' ? '0' : c == 'I' || c == 'L' ? '1' : c) : NULL;

        return found ? (int) (found - crockford) : -1;
}

static bool read_login_symbols(const char *input, uint8_t symbols[LOGIN_SYMBOLS]) {
        input = skip_surroundings(input);
        for (const char *expected = LOGIN_PREFIX; *expected; expected++) {
                input = skip_separators(input);
                if (upper(*input++) != upper(*expected))
                        return false;
        }
        /* A mailed code is read by putting the prefix before whatever was pasted. */
        input = skip_surroundings(input);
        for (size_t i = 0; i < LOGIN_SYMBOLS; i++) {
                input = skip_separators(input);
                int value = symbol_value(*input++);
                if (value < 0)
                        return false;
                symbols[i] = (uint8_t) value;
        }
        return *skip_surroundings(input) == 0;
}

static bool parse_login(const char *input, Token *ret) {
        uint8_t symbols[LOGIN_SYMBOLS];
        bool good = read_login_symbols(input, symbols) &&
                    checksum(symbols) == symbols[LOGIN_SYMBOLS - 2] * 32U + symbols[LOGIN_SYMBOLS - 1];

        if (good)
                token_format_login(symbols, ret);
        explicit_bzero(symbols, sizeof symbols);
        return good;
}

static TokenKind kind_of_word(const char *word, size_t length) {
        size_t dots = 0;

        for (size_t i = 0; i < length; i++)
                dots += word[i] == '.';

        if (startswith(word, REFRESH_TOKEN_PREFIX) && length == REFRESH_TOKEN_LENGTH && dots == 0)
                return TOKEN_REFRESH;
        return startswith(word, ACCESS_PREFIX) && dots == 2 ? TOKEN_ACCESS : TOKEN_NONE;
}

static bool parse_word_alone(const char *input, Token *ret) {
        const char *word = input + strspn(input, WHITE_SPACE);
        size_t length = strspn(word, BASE64URL ".");

        if (word[length + strspn(word + length, WHITE_SPACE)] == 0)
                ret->kind = kind_of_word(word, length);
        if (ret->kind != TOKEN_NONE)
                *(char *) mempcpy(ret->text, word, length) = 0;
        return ret->kind != TOKEN_NONE;
}

/* How many hyphens an editor has made into each of these. */
typedef struct Reading {
        size_t en_dash, em_dash;
} Reading;

/* Copies a word with at most so many dots, as it was before it was typeset. Returns what follows it. */
static const char *copy_word(const char *input, size_t dots, const Reading *reading, char *out) {
        for (size_t size;; input += size) {
                if ((size = match_dash(input)))
                        out = mempcpy(out, "---",
                                      startswith(input, EN_DASH)   ? reading->en_dash
                                      : startswith(input, EM_DASH) ? reading->em_dash
                                                                   : 1);
                else if (is_alphanumeric(*input) || *input == '_' || (*input == '.' && dots-- > 0)) {
                        *out++ = *input;
                        size = 1;
                } else if (!(size = match_gap(input)))
                        break;
        }
        *out = 0;
        return input;
}

/* A refresh token's secret is 32 bytes, and each of our signatures is a multiple of that. Only this tells a
 * token's own last - or _ from one after it, and a signature from the end of a password that starts like
 * JSON. */
static bool trim_to_whole_bytes(char *part) {
        size_t length = strlen(part);

        for (; length > 0; part[--length] = 0) {
                if (length % 4 != 1 && length * 3 / 4 % REFRESH_TOKEN_BYTES == 0)
                        return true;
                if (is_alphanumeric(part[length - 1]))
                        break;
        }
        return false;
}

static void parse_word_in_text(const char *input, Token *ret) {
        static const Reading readings[] = { { 1, 1 }, { 1, 2 }, { 2, 2 }, { 2, 3 } };
        const char *word = skip_surroundings(input);
        /* At the start of a sentence, the first letter may have become a capital. */
        bool refresh = upper(*word) == 'A', access = upper(*word) == 'E';

        if (!refresh && !access)
                return;
        FOREACH_ELEMENT(reading, readings) {
                const char *rest = copy_word(word, access ? 2 : 0, reading, ret->text);
                char *end = access ? strrchr(ret->text, '.') : strchr(ret->text, '_');

                ret->text[0] = access ? 'e' : 'a';
                /* Padding is no punctuation, but another spelling. */
                if (*rest != '=' && !*skip_surroundings(rest) && end && trim_to_whole_bytes(end + 1))
                        ret->kind = kind_of_word(ret->text, strlen(ret->text));
                if (ret->kind != TOKEN_NONE)
                        return;
        }
        /* It may be a password. */
        explicit_bzero(ret->text, strlen(word));
}

TokenKind token_parse(const char *input, Token *ret) {
        ret->kind = TOKEN_NONE;
        ret->text[0] = 0;

        if (strnlen(input, TOKEN_MAX + 1) <= TOKEN_MAX && !parse_login(input, ret) &&
            !parse_word_alone(input, ret) && !is_rotation_answer(input))
                parse_word_in_text(input, ret);
        return ret->kind;
}

bool is_rotation_answer(const char *answer) {
        size_t count = 0;

        for (; startswith(answer, REFRESH_TOKEN_PREFIX) &&
               strspn(answer, BASE64URL) == REFRESH_TOKEN_LENGTH && answer[REFRESH_TOKEN_LENGTH] == '.';
             answer += REFRESH_TOKEN_LENGTH + 1)
                count++;
        return count > 0 && count <= ROTATION_ANSWER_TOKENS_MAX &&
               strspn(answer, BASE64URL) == DIGEST_TEXT_SIZE - 1 && !answer[DIGEST_TEXT_SIZE - 1];
}

void token_wipe(Token *token) {
        explicit_bzero(token, sizeof *token);
}
