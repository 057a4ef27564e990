/* What is typed at a prompt: a token, a chain, or neither. */

#include <ctype.h>

#include "common/chain.h"
#include "common/secrets.h"
#include "tests/fuzz/fuzz.h"

#define SYMBOLS "0123456789ABCDEFGHJKMNPQRSTVWXYZ"
#define BLANKS " \t\r\n"

void fuzz_set_up(void) {
}

/* Its letters and digits alone, with those that look alike made one. */
static void reduce(const char *text, char ret[TOKEN_MAX + 1]) {
        for (; *text; text++) {
                int c = toupper((uint8_t) *text);

                if (isalnum(c))
                        *ret++ = (char) (c == 'O' ? '0' : c == 'I' || c == 'L' ? '1' : c);
        }
        *ret = 0;
}

static void check_token(const char *input) {
        char typed[TOKEN_MAX + 1], read[TOKEN_MAX + 1];
        Token token, again;

        CHECK(token_parse(input, &token) == token.kind);
        CHECK(isempty(token.text) == (token.kind == TOKEN_NONE));
        if (token.kind == TOKEN_NONE)
                return;

        CHECK(strlen(input) <= TOKEN_MAX && !is_chain(input));
        CHECK(token_parse(token.text, &again) == token.kind && streq(again.text, token.text));
        if (token.kind == TOKEN_LOGIN) {
                reduce(input, typed);
                reduce(token.text, read);
                CHECK(streq(typed, read) && strlen(read) == 31);
                return;
        }

        size_t length = strlen(token.text);
        input += strspn(input, BLANKS);
        CHECK(startswith(input, token.text) && strspn(input + length, BLANKS) == strlen(input + length));
        if (token.kind == TOKEN_REFRESH)
                CHECK(startswith(input, "atr_") && length == 47 && strspn(input, BASE64URL) == length);
        else
                CHECK(startswith(input, "eyJ") && strspn(input, BASE64URL ".") == length &&
                      strchr(strchr(input, '.') + 1, '.') == strrchr(input, '.'));
}

static void check_chain(const char *input) {
        char joined[sizeof(Chain)], *end = joined, spelled[DIGEST_TEXT_SIZE];
        Digest digest;
        Chain chain;
        Token token;

        if (!chain_parse(input, &chain))
                return;
        CHECK(chain.count >= 1 && chain.count <= CHAIN_MAX && strlen(chain.successor) == 43);
        for (size_t i = 0; i < chain.count; i++) {
                CHECK(token_parse(chain.tokens[i], &token) == TOKEN_REFRESH);
                end = stpcpy(stpcpy(end, token.text), ".");
        }
        stpcpy(end, chain.successor);
        CHECK(streq(joined, input));

        if (digest_parse(chain.successor, &digest)) {
                digest_format(&digest, spelled);
                CHECK(streq(spelled, chain.successor));
        }
}

/* Takes the input for a token's random part, and for a place and a symbol with which to mistype it. */
static void check_checksum(const uint8_t random[LOGIN_TOKEN_RANDOM_SYMBOLS + 2]) {
        size_t symbol = random[LOGIN_TOKEN_RANDOM_SYMBOLS] % 28U;
        char wrong = SYMBOLS[random[LOGIN_TOKEN_RANDOM_SYMBOLS + 1] % 32];
        Token made, read;

        token_format_login(random, &made);
        CHECK(token_parse(made.text, &read) == TOKEN_LOGIN && streq(read.text, made.text));

        char *place = made.text + strlen("atk-") + symbol + symbol / 4;
        bool mistyped = *place != wrong;
        *place = wrong;
        CHECK((token_parse(made.text, &read) == TOKEN_NONE) == mistyped);
}

void fuzz_one(const char *data, size_t size) {
        check_token(data);
        check_chain(data);
        if (size >= LOGIN_TOKEN_RANDOM_SYMBOLS + 2)
                check_checksum((const uint8_t *) data);
}
