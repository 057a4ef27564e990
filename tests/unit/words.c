#include "tests/unit/fixture.h"

static void a_set_keeps_each_word_once_in_order(void **state) {
        char set[32] = "";

        assert_true(WORDS_ADD_ALL(set, " ssh,,sudo\tssh, su "));
        assert_string_equal(set, "ssh sudo su");
}

static void only_a_whole_word_is_a_member(void **state) {
        assert_true(words_contain("ssh sudo", "sudo"));
        assert_false(words_contain("ssh sudo", "su"));
        assert_false(words_contain("ssh sudo", "ssh sudo"));
        assert_false(words_contain("ssh sudo", ""));
}

static void a_full_set_takes_only_what_it_has(void **state) {
        char set[6] = "ab";

        assert_false(WORDS_ADD(set, "cde"));
        assert_true(WORDS_ADD(set, "cd"));
        assert_true(WORDS_ADD(set, "ab"));
        assert_string_equal(set, "ab cd");
}

static void a_long_word_is_refused_and_not_cut(void **state) {
        char set[512] = "", word[200] = "";

        memset(word, 'a', WORD_MAX);
        assert_true(WORDS_ADD_ALL(set, word));
        memset(word, 'a', sizeof word - 1);
        assert_false(WORDS_ADD_ALL(set, word));
}

static void a_word_has_no_odd_characters(void **state) {
        static const char *const others[] = { "", "a\n", "a*", "a\"", "\u00e9" };

        assert_true(word_is_valid("aZ9._-+@:/"));
        FOREACH_ELEMENT(other, others)
                assert_false(word_is_valid(*other));
}

int main(void) {
        const struct CMUnitTest tests[] = {
                cmocka_unit_test(a_set_keeps_each_word_once_in_order),
                cmocka_unit_test(only_a_whole_word_is_a_member),
                cmocka_unit_test(a_full_set_takes_only_what_it_has),
                cmocka_unit_test(a_long_word_is_refused_and_not_cut),
                cmocka_unit_test(a_word_has_no_odd_characters),
        };

        return cmocka_run_group_tests(tests, NULL, NULL);
}
