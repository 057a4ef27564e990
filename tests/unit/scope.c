#include "tests/unit/fixture.h"

#include "authtokd/flows/user/scope.h"

static bool opens(const Fixture *fixture, const char *scope, const char *service, bool privileged) {
        return scope_opens(fixture->config, scope, service, &(Caller){ .privileged = privileged });
}

static void each_group_opens_its_own_services_and_no_others(void **state) {
        static const struct {
                const char *group, *service;
        } rows[] = {
                { "ssh", "sshd" },        { "console", "login" }, { "desktop", "gdm-password" },
                { "desktop", "lightdm" }, { "desktop", "sddm" },  { "su", "su" },
                { "su", "su-l" },         { "sudo", "sudo" },     { "sudo", "sudo-i" },
                { "polkit", "polkit-1" },
        };

        FOREACH_ELEMENT(held, rows)
                FOREACH_ELEMENT(tried, rows)
                        assert_int_equal(opens(*state, held->group, tried->service, true),
                                         streq(held->group, tried->group));
}

static void a_word_that_is_no_group_opens_that_service(void **state) {
        assert_true(opens(*state, "ssh cups", "cups", true));
        assert_false(opens(*state, "ssh cups", "cupsd", true));
        assert_false(opens(*state, "ssh cups", "ssh", true));
}

static void a_caller_that_is_not_root_is_a_locker_under_any_name(void **state) {
        assert_true(opens(*state, "desktop", "i3lock", false));
        assert_false(opens(*state, "desktop", "i3lock", true));
        assert_false(opens(*state, "ssh", "sshd", false));
}

static void the_default_scope_leaves_out_what_raises_privilege(void **state) {
        char scope[SCOPE_SIZE];

        assert_int_equal(scope_parse(fixture_flow(*state), NULL, scope), VERDICT_OK);
        assert_string_equal(scope, "ssh console desktop");
}

static void an_empty_or_odd_scope_is_refused(void **state) {
        char scope[SCOPE_SIZE];

        assert_int_equal(scope_parse(fixture_flow(*state), " ,", scope), VERDICT_INVALID_ARGUMENT);
        assert_int_equal(scope_parse(fixture_flow(*state), "ssh,*", scope), VERDICT_INVALID_ARGUMENT);
        assert_int_equal(scope_parse(fixture_flow(*state), "ssh,", scope), VERDICT_OK);
}

int main(void) {
        const struct CMUnitTest tests[] = {
                FIXTURE_TEST(each_group_opens_its_own_services_and_no_others),
                FIXTURE_TEST(a_word_that_is_no_group_opens_that_service),
                FIXTURE_TEST(a_caller_that_is_not_root_is_a_locker_under_any_name),
                FIXTURE_TEST(the_default_scope_leaves_out_what_raises_privilege),
                FIXTURE_TEST(an_empty_or_odd_scope_is_refused),
        };

        return cmocka_run_group_tests(tests, NULL, NULL);
}
