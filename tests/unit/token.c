#include "tests/unit/fixture.h"

#include <stdio.h>

#define ALPHABET "0123456789ABCDEFGHJKMNPQRSTVWXYZ"
#define FIRST_SYMBOL 4

/* Its symbols count up from the first, so that 32 of these put every symbol in every place. */
static Token counting_from(size_t first) {
        uint8_t symbols[LOGIN_TOKEN_RANDOM_SYMBOLS];
        Token token;

        for (size_t i = 0; i < sizeof symbols; i++)
                symbols[i] = (uint8_t) ((first + i) % 32);
        token_format_login(symbols, &token);
        return token;
}

static TokenKind kind_of(const char *input) {
        Token token;

        return token_parse(input, &token);
}

static void a_login_token_is_seven_groups_of_four(void **state) {
        Token token = counting_from(0);

        assert_int_equal(strlen(token.text), strlen("atk") + 7 * strlen("-XXXX"));
        assert_true(startswith(token.text, "atk-0123-4567-89AB-CDEF-GHJK-MNPQ-RS"));
}

static void every_wrong_symbol_fails_the_checksum(void **state) {
        for (size_t first = 0; first < 32; first++) {
                Token token = counting_from(first);

                for (char *place = token.text + FIRST_SYMBOL; *place; place++) {
                        char right = *place;

                        for (const char *symbol = ALPHABET; *symbol && right != '-'; symbol++) {
                                *place = *symbol;
                                assert_int_equal(kind_of(token.text),
                                                 *symbol == right ? TOKEN_LOGIN : TOKEN_NONE);
                        }
                        *place = right;
                }
        }
}

static void every_swap_of_neighbours_fails_the_checksum(void **state) {
        for (size_t first = 0; first < 32; first++) {
                const Token token = counting_from(first);

                for (size_t left = FIRST_SYMBOL; token.text[left + 1]; left++) {
                        size_t right = left + (token.text[left + 1] == '-' ? 2 : 1);
                        Token swapped = token;

                        if (token.text[left] == '-')
                                continue;
                        swapped.text[left] = token.text[right];
                        swapped.text[right] = token.text[left];
                        assert_int_equal(kind_of(swapped.text),
                                         streq(swapped.text, token.text) ? TOKEN_LOGIN : TOKEN_NONE);
                }
        }
}

static void every_spelling_gives_the_same_token(void **state) {
        static const char *const beginnings[] = {
                "atk-0123-4567-89ab-cdef-ghjk-mnpq-rs",
                "ATK0123456789ABCDEFGHJKMNPQRS",
                " \tatk 0123 4567 89AB CDEF GHJK MNPQ RS",
                "atk-OI23-4567-89AB-CDEF-GHJK-MNPQ-RS",
                "atk-ol23-4567-89AB-CDEF-GHJK-MNPQ-RS",
                "\ufeffatk\u20130123\u20114567\u00a089AB\u200bCDEF\u2010GHJK-MNPQ-RS",
        };
        Token token = counting_from(0), parsed;
        char typed[128];

        FOREACH_ELEMENT(beginning, beginnings) {
                snprintf(typed, sizeof typed, "%s%s \r\n", *beginning, token.text + strlen(token.text) - 2);
                assert_int_equal(token_parse(typed, &parsed), TOKEN_LOGIN);
                assert_string_equal(parsed.text, token.text);
        }
}

static void a_token_cut_short_or_run_on_is_none(void **state) {
        Token token = counting_from(7);
        size_t length = strlen(token.text);

        assert_int_equal(kind_of(token.text), TOKEN_LOGIN);
        memcpy(token.text + length, "0", 2);
        assert_int_equal(kind_of(token.text), TOKEN_NONE);
        while (length-- > 0) {
                token.text[length] = 0;
                assert_int_equal(kind_of(token.text), TOKEN_NONE);
        }
}

static void only_three_parts_that_start_as_json_are_an_access_token(void **state) {
        static const char *const others[] = { "hunter2", "eyJa.b",     "eyJa.b.c.d",
                                              "abc.d.e", "eyJa.b.c d", "eyJa.b.c=" };
        Token token;

        assert_int_equal(token_parse(" eyJa.b.c\r\n", &token), TOKEN_ACCESS);
        assert_string_equal(token.text, "eyJa.b.c");
        FOREACH_ELEMENT(other, others) {
                assert_int_equal(token_parse(*other, &token), TOKEN_NONE);
                assert_string_equal(token.text, "");
        }
}

/* These three have 43 characters: 32 bytes in base64url. */
#define PLAIN "0123456789abcdefghijklmnopqrstuvwxyzABCDEFG"
#define ENDS_IN_DASH "_123456789abcdefghijklmnopqrstuvwxyzABCDEF-"
#define ENDS_IN_UNDERSCORES "-123456789abcdefghijklmnopqrstuvwxyzABCDE__"
#define SIGNED "eyJhbGciOiJIUzI1NiJ9.eyJzdWIiOiJhIn0."

static void assert_reads_as(const char *input, const char *expected) {
        Token token;

        assert_int_equal(token_parse(input, &token), kind_of(expected));
        assert_string_equal(token.text, expected);
}

static void what_stands_around_a_token_is_dropped(void **state) {
        static const char *const surroundings[][2] = {
                { "", "." },
                { "", "...\r\n" },
                { "", "?!" },
                { "", ",\u00a0" },
                { "", "\u2026" },
                { "\"", "\"." },
                { "'", "';" },
                { "\u201c", ".\u201d" },
                { "\u00ab\u202f", "\u202f\u00bb" },
                { "\u300c", "\u300d\u3002" },
                { "`", "`" },
                { "```\n", "\n```\n" },
                { "(", ")," },
                { "<", ">" },
                { "**", "**" },
                { "_", "_" },
                { "__", "__." },
                { "*_", "_*" },
                { "> - ", " -" },
                { "\u2014", "\u2014" },
                { "\ufeff\u200e", "\u200b" },
                { "\U0001f511 ", "" },
        };
        const Token login = counting_from(3);
        const char *const tokens[] = {
                login.text,
                "atr_" PLAIN,
                "atr_" ENDS_IN_DASH,
                "atr_" ENDS_IN_UNDERSCORES,
                SIGNED PLAIN,
                SIGNED ENDS_IN_DASH,
                SIGNED PLAIN ENDS_IN_UNDERSCORES,
        };
        char pasted[256];

        FOREACH_ELEMENT(token, tokens)
                FOREACH_ELEMENT(around, surroundings) {
                        snprintf(pasted, sizeof pasted, "%s%s%s", (*around)[0], *token, (*around)[1]);
                        assert_reads_as(pasted, *token);
                }
}

static void what_an_editor_does_inside_a_token_is_undone(void **state) {
        static const char *const changes[][2] = {
                { "a\u2010b\u2011c\u2212", "a-b-c-" },
                { "ab\u2013cde", "ab-cde" },
                { "ab\u2014cde", "ab-cde" },
                { "ab\u2013cd", "ab--cd" },
                { "ab\u2014cd", "ab--cd" },
                { "ab\u2014c", "ab---c" },
                { "a\u2013b\u2014c", "a-b--c" },
                { "abcd\u2014", "abcd--" },
                { "a\u00adb\u200bc\u2060d\u00a0e\u200df", "abcdef" },
                { "abc\r\n  def", "abcdef" },
                { "ab\\_cde", "ab_cde" },
        };
        static const char *const beginnings[] = { "atr_", SIGNED };
        char pasted[256], token[256];

        FOREACH_ELEMENT(beginning, beginnings)
                FOREACH_ELEMENT(change, changes) {
                        snprintf(pasted, sizeof pasted, "%s%.37s%s", *beginning, PLAIN, (*change)[0]);
                        snprintf(token, sizeof token, "%s%.37s%s", *beginning, PLAIN, (*change)[1]);
                        assert_reads_as(pasted, token);
                }
        assert_reads_as("Atr_" PLAIN, "atr_" PLAIN);
        assert_reads_as("EyJa.b." PLAIN, "eyJa.b." PLAIN);
}

static void a_password_that_starts_like_a_token_is_none(void **state) {
        static const char *const passwords[] = {
                "eyJoe.is.great!",  "\"eyJa.b.c\"", "eyJa.b.c.",  "EyJafjalla.jokull.2010",
                "eyJ. what. a day", "atr_2024!",    "(atk-1234)", ("a_" PLAIN "!"),
                ("e.g." PLAIN "!"), "...",          "\xe2\x80",
        };
        Token token;

        FOREACH_ELEMENT(password, passwords) {
                assert_int_equal(token_parse(*password, &token), TOKEN_NONE);
                assert_string_equal(token.text, "");
        }
}

static void a_token_with_more_letters_or_fewer_is_none(void **state) {
        static const char *const beginnings[] = { "atr_", SIGNED };
        char pasted[256];

        FOREACH_ELEMENT(beginning, beginnings) {
                for (int length = 40; length < 47; length++) {
                        snprintf(pasted, sizeof pasted, "\"%s%.*s\"", *beginning, length, PLAIN PLAIN);
                        assert_int_equal(kind_of(pasted) != TOKEN_NONE, length == 43);
                }
                snprintf(pasted, sizeof pasted, "%s" PLAIN "=", *beginning);
                assert_int_equal(kind_of(pasted), TOKEN_NONE);
                snprintf(pasted, sizeof pasted, "use %s" PLAIN ".", *beginning);
                assert_int_equal(kind_of(pasted), TOKEN_NONE);
                snprintf(pasted, sizeof pasted, "%s" PLAIN ". Bye", *beginning);
                assert_int_equal(kind_of(pasted), TOKEN_NONE);
        }
}

static void a_rotation_answer_is_no_token_even_if_its_digest_is_all_dashes(void **state) {
        char text[] = "atr_" PLAIN "." PLAIN;

        memset(strchr(text, '.') + 1, '-', strlen(PLAIN));
        assert_int_equal(kind_of(text), TOKEN_NONE);
        text[strlen(text) - 1] = 0;
        assert_int_equal(kind_of(text), TOKEN_REFRESH);
}

static void one_byte_over_the_limit_is_no_token(void **state) {
        char text[TOKEN_MAX + 2] = "eyJ..";

        memset(text + strlen(text), 'a', TOKEN_MAX - strlen(text));
        assert_int_equal(kind_of(text), TOKEN_ACCESS);
        text[TOKEN_MAX] = 'a';
        assert_int_equal(kind_of(text), TOKEN_NONE);
}

int main(void) {
        const struct CMUnitTest tests[] = {
                cmocka_unit_test(a_login_token_is_seven_groups_of_four),
                cmocka_unit_test(every_wrong_symbol_fails_the_checksum),
                cmocka_unit_test(every_swap_of_neighbours_fails_the_checksum),
                cmocka_unit_test(every_spelling_gives_the_same_token),
                cmocka_unit_test(a_token_cut_short_or_run_on_is_none),
                cmocka_unit_test(only_three_parts_that_start_as_json_are_an_access_token),
                cmocka_unit_test(what_stands_around_a_token_is_dropped),
                cmocka_unit_test(what_an_editor_does_inside_a_token_is_undone),
                cmocka_unit_test(a_password_that_starts_like_a_token_is_none),
                cmocka_unit_test(a_token_with_more_letters_or_fewer_is_none),
                cmocka_unit_test(a_rotation_answer_is_no_token_even_if_its_digest_is_all_dashes),
                cmocka_unit_test(one_byte_over_the_limit_is_no_token),
        };

        return cmocka_run_group_tests(tests, NULL, NULL);
}
