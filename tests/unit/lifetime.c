/* The flows, where the time decides. */

#include "tests/unit/fixture.h"

#include "authtokd/flows/session/revoke.h"

static const SessionOptions for_a_minute = { .ttl_seconds = 60 };

static void assert_lives_for(Fixture *fixture, SessionOptions options, usec_t lifetime) {
        Grant grant = fixture_issue(fixture, options);

        fixture_pass_time(fixture, lifetime - 1);
        assert_int_equal(fixture_log_in(fixture, grant.token.text), VERDICT_OK);
        fixture_pass_time(fixture, 1);
        assert_int_equal(fixture_log_in(fixture, grant.token.text), VERDICT_TOKEN_EXPIRED);
}

static void a_token_dies_at_the_microsecond_of_its_deadline(void **state) {
        assert_lives_for(*state, for_a_minute, MINUTE);
        assert_lives_for(*state, (SessionOptions){ .kind = "access", .ttl_seconds = 60 }, MINUTE);
}

static void each_kind_has_its_default_lifetime(void **state) {
        assert_lives_for(*state, (SessionOptions){ .kind = "login" }, HOUR);
        assert_lives_for(*state, (SessionOptions){ .kind = "access" }, 15 * MINUTE);
}

static void an_expired_token_stays_dead_when_the_clock_is_set_back(void **state) {
        Grant grant = fixture_issue(*state, for_a_minute);

        assert_int_equal(fixture_log_in(*state, grant.token.text), VERDICT_OK);
        fixture_pass_time(*state, MINUTE);
        fixture_step_wall_clock(*state, -HOUR);
        assert_int_equal(fixture_log_in(*state, grant.token.text), VERDICT_TOKEN_EXPIRED);
}

static void an_expired_token_stays_dead_after_a_boot_into_the_past(void **state) {
        Grant dead = fixture_issue(*state, for_a_minute);

        fixture_pass_time(*state, MINUTE);
        Grant live = fixture_issue(*state, for_a_minute);
        fixture_reboot(*state, -YEAR);
        assert_int_equal(fixture_log_in(*state, dead.token.text), VERDICT_TOKEN_EXPIRED);
        assert_int_equal(fixture_log_in(*state, live.token.text), VERDICT_OK);
}

static void new_tokens_live_their_full_time_once_a_fast_clock_is_corrected(void **state) {
        fixture_step_wall_clock(*state, 10 * YEAR);
        assert_lives_for(*state, for_a_minute, MINUTE);
        fixture_step_wall_clock(*state, -10 * YEAR);
        assert_lives_for(*state, for_a_minute, MINUTE);
        assert_lives_for(*state, (SessionOptions){ .kind = "access" }, 15 * MINUTE);
}

static void an_admitted_login_outlasts_expiry_but_not_revocation(void **state) {
        Grant grant = fixture_issue(*state, for_a_minute);
        Attempt attempt = { .service = "sshd", .user = FIXTURE_USER, .tty = "" };
        Revocation revocation = {};

        fixture_pass_time(*state, HOUR);
        assert_int_equal(flow_confirm(fixture_flow(*state), &attempt, grant.session.id), VERDICT_OK);
        assert_int_equal(flow_revoke_session(fixture_flow(*state), grant.session.id, &revocation),
                         VERDICT_OK);
        assert_int_equal(flow_confirm(fixture_flow(*state), &attempt, grant.session.id),
                         VERDICT_SESSION_REVOKED);
}

static void an_account_expires_as_its_day_begins(void **state) {
        Fixture *fixture = *state;
        Grant grant = fixture_issue(fixture, (SessionOptions){ .ttl_seconds = 2 * DAY / SECOND });
        int64_t tomorrow = fixture->flow.now.wall / DAY + 1;
        Attempt attempt = {
                .service = "sshd", .user = FIXTURE_USER, .tty = "", .account_expiry_day = tomorrow
        };
        Admission admission;

        fixture_pass_time(fixture, tomorrow * DAY - fixture->flow.now.wall - 1);
        assert_int_equal(flow_authenticate(fixture_flow(fixture), &attempt, grant.token.text, &admission),
                         VERDICT_OK);
        fixture_pass_time(fixture, 1);
        assert_int_equal(flow_authenticate(fixture_flow(fixture), &attempt, grant.token.text, &admission),
                         VERDICT_ACCOUNT_EXPIRED);
}

int main(void) {
        const struct CMUnitTest tests[] = {
                FIXTURE_TEST(a_token_dies_at_the_microsecond_of_its_deadline),
                FIXTURE_TEST(each_kind_has_its_default_lifetime),
                FIXTURE_TEST(an_expired_token_stays_dead_when_the_clock_is_set_back),
                FIXTURE_TEST(an_expired_token_stays_dead_after_a_boot_into_the_past),
                FIXTURE_TEST(new_tokens_live_their_full_time_once_a_fast_clock_is_corrected),
                FIXTURE_TEST(an_admitted_login_outlasts_expiry_but_not_revocation),
                FIXTURE_TEST(an_account_expires_as_its_day_begins),
        };

        return cmocka_run_group_tests(tests, NULL, NULL);
}
