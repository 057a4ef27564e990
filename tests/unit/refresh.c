/* Rotation: the grace for a retry, and how long a session can be kept alive. */

#include "tests/unit/fixture.h"

/* Sends a token again, and leaves the grant as it is. */
static Verdict replay(Fixture *fixture, Grant grant) {
        return fixture_refresh(fixture, &grant);
}

static Grant successor_of(Fixture *fixture, Grant grant) {
        assert_int_equal(fixture_refresh(fixture, &grant), VERDICT_OK);
        return grant;
}

/* What the tests of a refused retry each differ from in one thing. */
static void assert_a_plain_retry_is_forgiven(Fixture *fixture) {
        Grant grant = fixture_sign_in(fixture, (SessionOptions){});

        successor_of(fixture, grant);
        assert_int_equal(replay(fixture, grant), VERDICT_OK);
}

static void assert_revoked(Fixture *fixture, const Grant *grant) {
        assert_int_equal(fixture_verify(fixture, &grant->access), VERDICT_SESSION_REVOKED);
        assert_int_equal(replay(fixture, *grant), VERDICT_SESSION_REVOKED);
}

static void a_retry_is_forgiven_for_ten_seconds(void **state) {
        Grant in_time = fixture_sign_in(*state, (SessionOptions){}),
              late = fixture_sign_in(*state, (SessionOptions){});

        fixture_pass_time(*state, MINUTE);
        successor_of(*state, in_time);
        Grant successor = successor_of(*state, late);

        fixture_pass_time(*state, 10 * SECOND);
        Grant forgiven = successor_of(*state, in_time);
        fixture_pass_time(*state, 1);
        assert_int_equal(replay(*state, late), VERDICT_TOKEN_REUSED);
        assert_revoked(*state, &successor);
        assert_int_equal(fixture_verify(*state, &forgiven.access), VERDICT_OK);
}

static void a_retry_leaves_one_live_successor(void **state) {
        Grant first = fixture_sign_in(*state, (SessionOptions){});
        Grant lost = successor_of(*state, first), kept = successor_of(*state, first);

        assert_int_equal(fixture_verify(*state, &first.access), VERDICT_TOKEN_REPLACED);
        assert_int_equal(fixture_verify(*state, &lost.access), VERDICT_TOKEN_REPLACED);
        assert_int_equal(fixture_verify(*state, &kept.access), VERDICT_OK);
        assert_int_equal(replay(*state, lost), VERDICT_TOKEN_REUSED);
        assert_revoked(*state, &kept);
}

static void a_second_retry_is_reuse(void **state) {
        Grant first = fixture_sign_in(*state, (SessionOptions){});

        successor_of(*state, first);
        Grant forgiven = successor_of(*state, first);
        assert_int_equal(replay(*state, first), VERDICT_TOKEN_REUSED);
        assert_revoked(*state, &forgiven);
}

static void the_grace_ends_when_the_successor_is_used(void **state) {
        Grant first = fixture_sign_in(*state, (SessionOptions){});
        Grant third = successor_of(*state, successor_of(*state, first));

        assert_int_equal(replay(*state, first), VERDICT_TOKEN_REUSED);
        assert_revoked(*state, &third);
        assert_a_plain_retry_is_forgiven(*state);
}

static void a_grace_of_zero_forgives_not_even_the_same_microsecond(void **state) {
        Fixture *fixture = *state;
        Grant first = fixture_sign_in(fixture, (SessionOptions){});

        assert_a_plain_retry_is_forgiven(fixture);
        fixture->config->refresh_grace = 0;
        Grant second = successor_of(fixture, first);
        assert_int_equal(replay(fixture, first), VERDICT_TOKEN_REUSED);
        assert_revoked(fixture, &second);
}

static void a_clock_set_back_does_not_reopen_the_grace(void **state) {
        Grant first = fixture_sign_in(*state, (SessionOptions){});

        successor_of(*state, first);
        fixture_pass_time(*state, MINUTE);
        fixture_step_wall_clock(*state, -MINUTE);
        assert_int_equal(replay(*state, first), VERDICT_TOKEN_REUSED);
        assert_a_plain_retry_is_forgiven(*state);
}

static void the_grace_outlives_a_reboot(void **state) {
        Grant first = fixture_sign_in(*state, (SessionOptions){});

        successor_of(*state, first);
        fixture_reboot(*state, 5 * SECOND);
        assert_int_equal(replay(*state, first), VERDICT_OK);
}

static void a_refresh_token_lives_seven_days_from_the_last_rotation(void **state) {
        Grant grant = fixture_sign_in(*state, (SessionOptions){});

        for (int week = 0; week < 3; week++) {
                fixture_pass_time(*state, 7 * DAY - 1);
                grant = successor_of(*state, grant);
        }
        fixture_pass_time(*state, 7 * DAY);
        assert_int_equal(replay(*state, grant), VERDICT_TOKEN_EXPIRED);
}

static void assert_ends_after_an_hour(Fixture *fixture, Grant grant) {
        for (int i = 0; i < 5; i++) {
                fixture_pass_time(fixture, 10 * MINUTE);
                grant = successor_of(fixture, grant);
        }
        fixture_pass_time(fixture, 10 * MINUTE - 1);
        Grant last = successor_of(fixture, grant);
        assert_int_equal(last.access_expires_at, fixture->flow.now.steady + 1);
        assert_int_equal(fixture_verify(fixture, &last.access), VERDICT_OK);

        fixture_pass_time(fixture, 1);
        assert_int_equal(fixture_verify(fixture, &last.access), VERDICT_TOKEN_EXPIRED);
        assert_int_equal(replay(fixture, last), VERDICT_TOKEN_EXPIRED);
        /* A retry, still within its grace. */
        assert_int_equal(replay(fixture, grant), VERDICT_TOKEN_EXPIRED);
}

static void no_refresh_gets_past_the_deadline_that_was_asked_for(void **state) {
        assert_ends_after_an_hour(*state, fixture_sign_in(*state, (SessionOptions){ .ttl_seconds = 3600 }));
        assert_ends_after_an_hour(
                *state, fixture_issue(*state, (SessionOptions){ .kind = "refresh", .ttl_seconds = 3600 }));
}

static void the_configured_deadline_caps_a_sign_in(void **state) {
        Fixture *fixture = *state;

        fixture->config->sign_in_deadline = HOUR;
        assert_ends_after_an_hour(fixture, fixture_sign_in(fixture, (SessionOptions){}));
        assert_ends_after_an_hour(fixture, fixture_sign_in(fixture, (SessionOptions){ .ttl_seconds = 7200 }));
}

static void the_configured_deadline_leaves_issued_tokens_alone(void **state) {
        Fixture *fixture = *state;

        fixture->config->sign_in_deadline = HOUR;
        Grant grant = fixture_issue(fixture, (SessionOptions){ .kind = "refresh" });
        fixture_pass_time(fixture, DAY);
        assert_int_equal(fixture_refresh(fixture, &grant), VERDICT_OK);
}

static void a_deadline_is_fixed_when_the_session_opens(void **state) {
        Fixture *fixture = *state;

        fixture->config->sign_in_deadline = HOUR;
        Grant grant = fixture_sign_in(fixture, (SessionOptions){});
        fixture->config->sign_in_deadline = 0;
        assert_ends_after_an_hour(fixture, grant);
}

int main(void) {
        const struct CMUnitTest tests[] = {
                SIGN_IN_TEST(a_retry_is_forgiven_for_ten_seconds),
                SIGN_IN_TEST(a_retry_leaves_one_live_successor),
                SIGN_IN_TEST(a_second_retry_is_reuse),
                SIGN_IN_TEST(the_grace_ends_when_the_successor_is_used),
                SIGN_IN_TEST(a_grace_of_zero_forgives_not_even_the_same_microsecond),
                SIGN_IN_TEST(a_clock_set_back_does_not_reopen_the_grace),
                SIGN_IN_TEST(the_grace_outlives_a_reboot),
                SIGN_IN_TEST(a_refresh_token_lives_seven_days_from_the_last_rotation),
                SIGN_IN_TEST(no_refresh_gets_past_the_deadline_that_was_asked_for),
                SIGN_IN_TEST(the_configured_deadline_caps_a_sign_in),
                SIGN_IN_TEST(the_configured_deadline_leaves_issued_tokens_alone),
                SIGN_IN_TEST(a_deadline_is_fixed_when_the_session_opens),
        };

        return cmocka_run_group_tests(tests, NULL, NULL);
}
