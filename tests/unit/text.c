#include "tests/unit/fixture.h"

#include "common/util/text.h"

static void printable_text_is_left_alone(void **state) {
        const char *text = "Zo\u00eb \u65e5\u672c \U0001f511 %s";
        char buffer[64];

        assert_true(text_is_printable(text));
        assert_string_equal(TEXT_ESCAPE(text, buffer), text);
}

static void what_would_steer_a_terminal_is_escaped(void **state) {
        static const char *const cases[][2] = {
                { "a\033[2J", "a\\x1b[2J" },
                { "\r\n\t", "\\x0d\\x0a\\x09" },
                { "\x7f", "\\x7f" },
                { "\xc2\x9b", "\\xc2\\x9b" },
                { "\xe2\x80\xa8", "\\xe2\\x80\\xa8" },
                { "\xe2\x80\x8f", "\\xe2\\x80\\x8f" },
        };
        char buffer[64];

        FOREACH_ELEMENT(c, cases) {
                assert_true(text_is_utf8((*c)[0]));
                assert_false(text_is_printable((*c)[0]));
                assert_string_equal(TEXT_ESCAPE((*c)[0], buffer), (*c)[1]);
        }
}

static void what_the_bus_would_not_carry_is_not_utf8(void **state) {
        static const char *const texts[] = {
                "\x80",         "\xc3",         "\xc0\xaf",         "\xe0\x80\xaf",
                "\xed\xa0\x80", "\xef\xbf\xbe", "\xf4\x90\x80\x80", "\xff"
        };
        char buffer[64];

        FOREACH_ELEMENT(text, texts) {
                assert_false(text_is_utf8(*text));
                assert_true(text_is_printable(TEXT_ESCAPE(*text, buffer)));
                assert_int_equal(strlen(buffer), 4 * strlen(*text));
        }
}

static void escaping_cuts_between_characters(void **state) {
        char buffer[5];

        assert_string_equal(TEXT_ESCAPE("a\u65e5b", buffer), "a\u65e5");
        assert_string_equal(TEXT_ESCAPE("ab\u65e5", buffer), "ab");
        assert_string_equal(TEXT_ESCAPE("a\n", buffer), "a");
}

static void a_copy_is_whole_or_empty(void **state) {
        char buffer[4];

        assert_true(TEXT_COPY("abc", buffer));
        assert_string_equal(buffer, "abc");
        assert_false(TEXT_COPY("abcd", buffer));
        assert_string_equal(buffer, "");
}

static void a_number_is_digits_within_its_range(void **state) {
        static const char *const others[] = { "", "0", "11", "+5", "-5", " 5", "5 ", "0x5", "5.0" };
        int64_t number;

        FOREACH_ELEMENT(other, others)
                assert_false(text_to_number(*other, 1, 10, &number));
        assert_false(text_to_number("9223372036854775808", 0, INT64_MAX, &number));
        assert_true(text_to_number("010", 1, 10, &number));
        assert_int_equal(number, 10);
}

int main(void) {
        const struct CMUnitTest tests[] = {
                cmocka_unit_test(printable_text_is_left_alone),
                cmocka_unit_test(what_would_steer_a_terminal_is_escaped),
                cmocka_unit_test(what_the_bus_would_not_carry_is_not_utf8),
                cmocka_unit_test(escaping_cuts_between_characters),
                cmocka_unit_test(a_copy_is_whole_or_empty),
                cmocka_unit_test(a_number_is_digits_within_its_range),
        };

        return cmocka_run_group_tests(tests, NULL, NULL);
}
