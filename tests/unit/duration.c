#include "tests/unit/fixture.h"

typedef struct Case {
        const char *text;
        usec_t span;
} Case;

static void durations_read_as_systemd_reads_them(void **state) {
        static const Case cases[] = {
                { "90s", 90 * SECOND },
                { "90", 90 * SECOND },
                { "2h", 2 * HOUR },
                { "2 hours", 2 * HOUR },
                { "1h 30min", 90 * MINUTE },
                { "1h30m", 90 * MINUTE },
                { "1.5h", 90 * MINUTE },
                { ".5s", 500 * MSEC },
                { " 7d ", 7 * DAY },
                { "2w", 14 * DAY },
                { "1M", 2629800 * SECOND },
                { "1y", 31557600 * SECOND },
                { "55s500ms", 55500 * MSEC },
                { "3\u00b5s", 3 },
                { "1min 5", 65 * SECOND },
                { "0", 0 },
                { "2 Hours", 2 * HOUR },
                { "1H 30m", 90 * MINUTE },
                { "15 MINS", 15 * MINUTE },
                { "1 Month", YEAR / 12 },
                { "1M 1m", YEAR / 12 + MINUTE },
        };

        FOREACH_ELEMENT(c, cases) {
                usec_t span = -1;

                assert_true(duration_parse(c->text, &span));
                assert_int_equal(span, c->span);
        }
}

static void anything_else_is_refused_and_sets_nothing(void **state) {
        static const char *const texts[] = { "",    " ",      "h",    "-1h",    "1H 30M", "1x",
                                             "1.h", "1.2.3s", "1,5h", "1h min", "0x10",   "infinity" };
        usec_t span = -1;

        FOREACH_ELEMENT(text, texts)
                if (duration_parse(*text, &span) || span != -1)
                        fail_msg("\"%s\" was read", *text);
        assert_true(duration_parse("1h", &span));
}

static void a_hundred_years_is_the_most(void **state) {
        usec_t span;

        assert_true(duration_parse("100y", &span));
        assert_false(duration_parse("100y 1us", &span));
        assert_false(duration_parse("18446744073709551617us", &span));
        assert_false(duration_parse("99999999999999999999y", &span));
}

static void words_give_the_two_largest_units(void **state) {
        static const Case cases[] = {
                { "0 s", 0 },
                { "59 s", MINUTE - 1 },
                { "1 min", MINUTE },
                { "1 h 58 min", 118 * MINUTE + 59 * SECOND },
                { "2 h", 2 * HOUR + 5 * SECOND },
                { "7 d 1 h", 7 * DAY + HOUR },
                { "100 y", DURATION_MAX },
        };

        FOREACH_ELEMENT(c, cases) {
                DurationWords words = duration_words(c->span);

                assert_string_equal(words.text, c->text);
        }
}

int main(void) {
        const struct CMUnitTest tests[] = {
                cmocka_unit_test(durations_read_as_systemd_reads_them),
                cmocka_unit_test(anything_else_is_refused_and_sets_nothing),
                cmocka_unit_test(a_hundred_years_is_the_most),
                cmocka_unit_test(words_give_the_two_largest_units),
        };

        return cmocka_run_group_tests(tests, NULL, NULL);
}
