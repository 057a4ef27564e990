/* The tables of events and verdicts are whole, and the manual lists exactly what they hold. */

#include "tests/unit/fixture.h"

#define LIST_SIZE 2048

/* The words in the first column of the table in authtokd(8) that has this heading. */
static void read_table(const char *heading, char ret[LIST_SIZE]) {
        _cleanup_(freep) char *page = read_source_file("docs/man/authtokd.8.scd");
        char *rest = strstr(page, heading);

        assert_non_null(rest);
        ret[0] = 0;
        for (const char *line; !isempty(line = strsep(&rest, "\n"));)
                if (startswith(line, "|  "))
                        assert_true(words_add_all(ret, LIST_SIZE, line + 1));
}

static void assert_same_words(const char *in_code, const char *in_manual) {
        FOREACH_WORD(word, in_code)
                if (!words_contain(in_manual, word.text))
                        fail_msg("authtokd(8) lacks \"%s\"", word.text);
        FOREACH_WORD(word, in_manual)
                if (!words_contain(in_code, word.text))
                        fail_msg("authtokd(8) has \"%s\", and the table does not", word.text);
}

static void each_event_has_a_name_of_its_own_and_is_in_the_manual(void **state) {
        char names[LIST_SIZE] = "", listed[LIST_SIZE];

        for (Event event = EVENT_NONE + 1; event < N_EVENTS; event++) {
                assert_non_null(event_name(event));
                assert_in_range(strlen(event_name(event)), 1, sizeof((AuditRecord){}.event) - 1);
                assert_false(words_contain(names, event_name(event)));
                assert_true(WORDS_ADD(names, event_name(event)));
        }
        read_table("*Event*", listed);
        assert_same_words(names, listed);
}

static void each_verdict_has_a_row_and_its_reason_is_in_the_manual(void **state) {
        char reasons[LIST_SIZE] = "", listed[LIST_SIZE];

        for (Verdict verdict = VERDICT_OK + 1; verdict < N_VERDICTS; verdict++) {
                const VerdictInfo *info = verdict_info(verdict);

                assert_true(info->kind != KIND_OK && info->reason && info->bus_error && info->message);
                assert_in_range(strlen(info->reason), 1, sizeof((AuditRecord){}.reason) - 1);
                assert_true(WORDS_ADD(reasons, info->reason));
                if (worker_for(verdict) != WORKER_LOOP)
                        assert_true(verdict_is_need(verdict));
        }
        read_table("*Reason*", listed);
        assert_same_words(reasons, listed);
}

static void each_bus_error_is_in_the_manual(void **state) {
        _cleanup_(freep) char *page = read_source_file("docs/man/org.authtok.Authtok1.5.scd");
        const char *errors = strstr(page, "# ERRORS");

        assert_non_null(errors);
        for (Verdict verdict = VERDICT_OK; verdict < N_VERDICTS; verdict++)
                assert_contains(errors, strrchr(verdict_info(verdict)->bus_error, '.') + 1);
}

static void each_message_id_is_in_the_catalog(void **state) {
        _cleanup_(freep) char *catalog = read_source_file("monitoring/authtok.catalog");

        for (Event event = EVENT_NONE + 1; event < N_EVENTS; event++)
                for (Verdict verdict = VERDICT_OK; verdict < N_VERDICTS; verdict++)
                        for (int locks_out = 0; locks_out < 2; locks_out++)
                                assert_contains(catalog, strempty(event_message_id(event_name(event), verdict,
                                                                                   locks_out)));
}

int main(void) {
        const struct CMUnitTest tests[] = {
                cmocka_unit_test(each_event_has_a_name_of_its_own_and_is_in_the_manual),
                cmocka_unit_test(each_verdict_has_a_row_and_its_reason_is_in_the_manual),
                cmocka_unit_test(each_bus_error_is_in_the_manual),
                cmocka_unit_test(each_message_id_is_in_the_catalog),
        };

        return cmocka_run_group_tests(tests, NULL, NULL);
}
