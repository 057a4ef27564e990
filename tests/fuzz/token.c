/* What is typed at a prompt: a token, a rotation answer, or neither. */

#include <ctype.h>
#include <stdio.h>

#include "common/token/rotation-answer.h"
#include "common/token/secrets.h"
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

static const char *next_alphanumeric(const char *text) {
        while (*text && !isalnum((uint8_t) *text))
                text++;
        return text;
}

static void check_word(const char *input, const Token *token) {
        const char *text = token->text;
        size_t length = strlen(text);

        /* After the first letter, no case is changed and no letter is taken for another. */
        for (const char *typed = next_alphanumeric(input), *read = text; *read;) {
                typed = next_alphanumeric(typed + 1);
                read = next_alphanumeric(read + 1);
                CHECK(*typed == *read);
        }
        if (token->kind == TOKEN_REFRESH) {
                CHECK(startswith(text, "atr_") && length == 47 && strspn(text, BASE64URL) == length);
                return;
        }
        CHECK(startswith(text, "eyJ") && strspn(text, BASE64URL ".") == length &&
              strchr(strchr(text, '.') + 1, '.') == strrchr(text, '.'));

        /* What had to be mended has room for a signature, and so is no ordinary password. */
        input += strspn(input, BLANKS);
        CHECK((startswith(input, text) && strspn(input + length, BLANKS) == strlen(input + length)) ||
              strlen(strrchr(text, '.') + 1) >= 43);
}

static void check_token(const char *input) {
        char typed[TOKEN_MAX + 1], read[TOKEN_MAX + 1];
        Token token, again;

        CHECK(token_parse(input, &token) == token.kind);
        CHECK(isempty(token.text) == (token.kind == TOKEN_NONE));
        if (token.kind == TOKEN_NONE)
                return;

        CHECK(strlen(input) <= TOKEN_MAX && !is_rotation_answer(input));
        CHECK(token_parse(token.text, &again) == token.kind && streq(again.text, token.text));
        reduce(input, typed);
        reduce(token.text, read);
        CHECK(streq(typed, read));
        if (token.kind == TOKEN_LOGIN)
                CHECK(strlen(read) == 31);
        else
                check_word(input, &token);
}

static void check_rotation_answer(const char *input) {
        char joined[sizeof(RotationAnswer)], *end = joined, spelled[DIGEST_TEXT_SIZE];
        Digest digest;
        RotationAnswer rotation;
        Token token;

        if (!rotation_answer_parse(input, &rotation))
                return;
        CHECK(rotation.count >= 1 && rotation.count <= ROTATION_ANSWER_TOKENS_MAX &&
              strlen(rotation.successor) == 43);
        for (size_t i = 0; i < rotation.count; i++) {
                CHECK(token_parse(rotation.tokens[i], &token) == TOKEN_REFRESH);
                end = stpcpy(stpcpy(end, token.text), ".");
        }
        stpcpy(end, rotation.successor);
        CHECK(streq(joined, input));

        if (digest_parse(rotation.successor, &digest)) {
                digest_format(&digest, spelled);
                CHECK(streq(spelled, rotation.successor));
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

/* A token that was read once is read the same from a quotation. */
static void check_quoted(const char *input) {
        char quoted[TOKEN_MAX + 16];
        Token token, again;

        if (token_parse(input, &token) == TOKEN_NONE || token.kind == TOKEN_ACCESS)
                return;
        snprintf(quoted, sizeof quoted, "\u201c_%s_\u201d.", token.text);
        CHECK(token_parse(quoted, &again) == token.kind && streq(again.text, token.text));
}

void fuzz_one(const char *data, size_t size) {
        check_token(data);
        check_quoted(data);
        check_rotation_answer(data);
        if (size >= LOGIN_TOKEN_RANDOM_SYMBOLS + 2)
                check_checksum((const uint8_t *) data);
}
