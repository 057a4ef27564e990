#include "common/token.h"

#include "common/macros.h"

#define LOGIN_PREFIX "atk"
#define LOGIN_SYMBOLS (LOGIN_TOKEN_RANDOM_SYMBOLS + 2)
#define LOGIN_GROUP 4

#define WHITE_SPACE " \t\r\n"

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

static const char *skip_separators(const char *input) {
        /* Mail and chat programs turn spaces and dashes into these: no-break space, zero-width space,
         * byte order mark, hyphen, non-breaking hyphen, en dash. */
        static const char *const typographic[] = {
                "\u00a0", "\u200b", "\ufeff", "\u2010", "\u2011", "\u2013"
        };

        for (const char *before = NULL; input != before;) {
                before = input;
                input += strspn(input, WHITE_SPACE "-");
                FOREACH_ELEMENT(separator, typographic)
                        if (startswith(input, *separator))
                                input += strlen(*separator);
        }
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
        for (const char *expected = LOGIN_PREFIX; *expected; expected++) {
                input = skip_separators(input);
                if (upper(*input++) != upper(*expected))
                        return false;
        }
        for (size_t i = 0; i < LOGIN_SYMBOLS; i++) {
                input = skip_separators(input);
                int value = symbol_value(*input++);
                if (value < 0)
                        return false;
                symbols[i] = (uint8_t) value;
        }
        return *skip_separators(input) == 0;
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
        /* "eyJ" is how base64 spells the start of a JSON object. */
        return startswith(word, "eyJ") && dots == 2 ? TOKEN_ACCESS : TOKEN_NONE;
}

TokenKind token_parse(const char *input, Token *ret) {
        ret->kind = TOKEN_NONE;
        ret->text[0] = 0;

        if (strnlen(input, TOKEN_MAX + 1) > TOKEN_MAX || parse_login(input, ret))
                return ret->kind;

        const char *word = input + strspn(input, WHITE_SPACE);
        size_t length = strspn(word, BASE64URL ".");
        if (word[length + strspn(word + length, WHITE_SPACE)] != 0)
                return TOKEN_NONE;

        ret->kind = kind_of_word(word, length);
        if (ret->kind != TOKEN_NONE)
                *(char *) mempcpy(ret->text, word, length) = 0;
        return ret->kind;
}

bool is_chain(const char *answer) {
        size_t count = 0;

        for (; startswith(answer, REFRESH_TOKEN_PREFIX) &&
               strspn(answer, BASE64URL) == REFRESH_TOKEN_LENGTH && answer[REFRESH_TOKEN_LENGTH] == '.';
             answer += REFRESH_TOKEN_LENGTH + 1)
                count++;
        return count > 0 && count <= CHAIN_MAX && strspn(answer, BASE64URL) == DIGEST_TEXT_SIZE - 1 &&
               !answer[DIGEST_TEXT_SIZE - 1];
}

void token_wipe(Token *token) {
        explicit_bzero(token, sizeof *token);
}
