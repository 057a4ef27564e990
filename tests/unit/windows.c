/* The sliding windows that limit each origin. */

#include "tests/unit/fixture.h"

#include <stdio.h>

#include "authtokd/flows/core/rate-limit.h"

/* An unknown user, whom no lockout guards. */
static Verdict guess(Fixture *fixture) {
        return fixture_try_password(fixture, "nobody-here", "a wrong guess");
}

static void fail_times(Fixture *fixture, int times) {
        for (int i = 0; i < times; i++)
                assert_int_equal(guess(fixture), VERDICT_UNKNOWN_USER);
}

static void use_up(Fixture *fixture, int allowance) {
        fail_times(fixture, allowance);
        assert_int_equal(guess(fixture), VERDICT_RATE_LIMITED);
}

static Verdict sign_in(Fixture *fixture) {
        return fixture_try_password(fixture, FIXTURE_USER, FIXTURE_PASSWORD);
}

static Verdict call(Fixture *fixture) {
        return rate_limit_charge(fixture_flow(fixture), LIMIT_CALLS);
}

static void ten_failures_refuse_even_the_right_password_for_fifteen_minutes(void **state) {
        fail_times(*state, 9);
        assert_int_equal(sign_in(*state), VERDICT_OK);
        fail_times(*state, 1);
        fixture_pass_time(*state, 15 * MINUTE - 1);
        assert_int_equal(sign_in(*state), VERDICT_RATE_LIMITED);
        fixture_pass_time(*state, 1);
        assert_int_equal(sign_in(*state), VERDICT_OK);
}

static void each_failure_leaves_the_window_at_its_own_time(void **state) {
        fail_times(*state, 3);
        fixture_pass_time(*state, 10 * MINUTE);
        use_up(*state, 7);
        fixture_pass_time(*state, 5 * MINUTE);
        use_up(*state, 3);
        fixture_pass_time(*state, 10 * MINUTE);
        use_up(*state, 7);
}

static void a_refusal_says_when_to_retry_rounded_up(void **state) {
        Fixture *fixture = *state;

        fail_times(fixture, 1);
        fixture_pass_time(fixture, 5 * MINUTE + 1);
        use_up(fixture, 9);
        assert_contains(fixture->flow.report.message, "[retry_after=600 ");
        fixture_pass_time(fixture, 600 * SECOND);
        use_up(fixture, 1);
}

static void refused_tries_do_not_prolong_the_wait(void **state) {
        use_up(*state, 10);
        for (int minute = 0; minute < 15; minute++) {
                assert_int_equal(guess(*state), VERDICT_RATE_LIMITED);
                fixture_pass_time(*state, MINUTE);
        }
        use_up(*state, 10);
}

static void setting_the_clock_moves_no_window(void **state) {
        use_up(*state, 10);
        fixture_step_wall_clock(*state, DAY);
        assert_int_equal(guess(*state), VERDICT_RATE_LIMITED);
        fixture_step_wall_clock(*state, -YEAR);
        fixture_pass_time(*state, 15 * MINUTE);
        use_up(*state, 10);
}

static void successes_are_free(void **state) {
        Fixture *fixture = *state;

        FOREACH_ELEMENT(window, fixture->config->windows)
                window->count = 2;
        for (int i = 0; i < 4; i++) {
                Grant grant = fixture_sign_in(fixture, (SessionOptions){});

                assert_int_equal(fixture_refresh(fixture, &grant), VERDICT_OK);
                assert_int_equal(fixture_verify(fixture, &grant.access), VERDICT_OK);
                fixture_pass_time(fixture, SECOND);
        }
        for (Limit limit = 0; limit < N_LIMITS; limit++)
                assert_int_equal(rate_limit_peek(fixture_flow(fixture), limit), VERDICT_OK);
        use_up(fixture, 2);
}

static void sixty_failed_refreshes_are_the_limit_but_a_good_token_passes(void **state) {
        Grant good = fixture_sign_in(*state, (SessionOptions){}), unknown = {};

        secret_new_refresh_token(&unknown.token);
        for (int i = 0; i < 60; i++)
                assert_int_equal(fixture_refresh(*state, &unknown), VERDICT_UNKNOWN_TOKEN);
        fixture_pass_time(*state, 15 * MINUTE - 1);
        assert_int_equal(fixture_refresh(*state, &unknown), VERDICT_RATE_LIMITED);
        assert_int_equal(fixture_refresh(*state, &good), VERDICT_OK);
        assert_int_equal(sign_in(*state), VERDICT_OK);
        fixture_pass_time(*state, 1);
        assert_int_equal(fixture_refresh(*state, &unknown), VERDICT_UNKNOWN_TOKEN);
}

static void other_calls_are_limited_to_two_hundred_a_minute(void **state) {
        for (int i = 0; i < 200; i++)
                assert_int_equal(call(*state), VERDICT_OK);
        fixture_pass_time(*state, MINUTE - 1);
        assert_int_equal(call(*state), VERDICT_RATE_LIMITED);
        fixture_pass_time(*state, 1);
        assert_int_equal(call(*state), VERDICT_OK);
}

static void a_good_token_passes_a_prompt_whatever_its_origin_has_tried(void **state) {
        Grant grant = fixture_issue(*state, (SessionOptions){});

        use_up(*state, 10);
        assert_int_equal(fixture_log_in(*state, grant.token.text), VERDICT_OK);
}

static void each_origin_has_its_own_allowance(void **state) {
        static const struct {
                uid_t uid;
                const char *address;
        } origins[] = {
                { 1000 }, { 1001 }, { 1000, "192.0.2.1" }, { 1000, "192.0.2.2" }, { 1001, "192.0.2.1" }
        };

        FOREACH_ELEMENT(origin, origins) {
                fixture_call_from(*state, origin->uid, origin->address);
                use_up(*state, 10);
        }
}

static void an_ipv6_network_is_one_origin(void **state) {
        fixture_call_from(*state, 0, "2001:db8:0:1::1");
        use_up(*state, 10);
        fixture_call_from(*state, 0, "2001:db8:0:1:ffff::2");
        assert_int_equal(guess(*state), VERDICT_RATE_LIMITED);
        fixture_call_from(*state, 0, "2001:db8:0:2::1");
        assert_int_equal(guess(*state), VERDICT_UNKNOWN_USER);
}

static void a_crowd_of_addresses_does_not_free_a_uid(void **state) {
        char address[ORIGIN_SIZE];

        fixture_call_from(*state, 1000, NULL);
        use_up(*state, 10);
        fixture_pass_time(*state, SECOND);
        for (unsigned i = 0; i < 20000; i++) {
                snprintf(address, sizeof address, "2001:db8:%x::1", i);
                fixture_call_from(*state, 1000, address);
                assert_int_equal(call(*state), VERDICT_OK);
        }
        fixture_call_from(*state, 1000, NULL);
        assert_int_equal(guess(*state), VERDICT_RATE_LIMITED);
}

static void a_request_is_counted_once_against_each_limit_that_it_meets(void **state) {
        Fixture *fixture = *state;

        fixture->config->windows[LIMIT_CALLS].count = 2;
        fixture->config->windows[LIMIT_MAIL_REQUESTS].count = 1;
        for (int request = 0; request < 2; request++) {
                Flow *flow = fixture_flow(fixture);

                for (int run = 0; run < 3; run++) {
                        assert_int_equal(rate_limit_charge(flow, LIMIT_CALLS), VERDICT_OK);
                        assert_int_equal(rate_limit_charge(flow, LIMIT_MAIL_REQUESTS),
                                         request == 0 ? VERDICT_OK : VERDICT_RATE_LIMITED);
                }
        }
        assert_int_equal(rate_limit_charge(fixture_flow(fixture), LIMIT_CALLS), VERDICT_RATE_LIMITED);
}

int main(void) {
        const struct CMUnitTest tests[] = {
                FIXTURE_TEST(a_request_is_counted_once_against_each_limit_that_it_meets),
                SIGN_IN_TEST(ten_failures_refuse_even_the_right_password_for_fifteen_minutes),
                FIXTURE_TEST(each_failure_leaves_the_window_at_its_own_time),
                FIXTURE_TEST(a_refusal_says_when_to_retry_rounded_up),
                FIXTURE_TEST(refused_tries_do_not_prolong_the_wait),
                FIXTURE_TEST(setting_the_clock_moves_no_window),
                SIGN_IN_TEST(successes_are_free),
                SIGN_IN_TEST(sixty_failed_refreshes_are_the_limit_but_a_good_token_passes),
                FIXTURE_TEST(other_calls_are_limited_to_two_hundred_a_minute),
                FIXTURE_TEST(a_good_token_passes_a_prompt_whatever_its_origin_has_tried),
                FIXTURE_TEST(each_origin_has_its_own_allowance),
                FIXTURE_TEST(an_ipv6_network_is_one_origin),
                FIXTURE_TEST(a_crowd_of_addresses_does_not_free_a_uid),
        };

        return cmocka_run_group_tests(tests, NULL, NULL);
}
