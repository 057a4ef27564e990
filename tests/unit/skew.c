/* How long past its expiry an access token is still taken, and where. */

#include "tests/unit/fixture.h"

#include "authtokd/flows/session/bearer.h"

static void assert_verifies_for(Fixture *fixture, const Token *token, usec_t span) {
        fixture_pass_time(fixture, span - 1);
        assert_int_equal(fixture_verify(fixture, token), VERDICT_OK);
        fixture_pass_time(fixture, 1);
        assert_int_equal(fixture_verify(fixture, token), VERDICT_TOKEN_EXPIRED);
}

static void an_access_token_verifies_for_five_seconds_past_its_expiry(void **state) {
        Grant grant = fixture_sign_in(*state, (SessionOptions){});

        assert_verifies_for(*state, &grant.access, 15 * MINUTE + 5 * SECOND);
}

static void the_configuration_sets_the_skew(void **state) {
        static const usec_t skews[] = { 0, 30 * SECOND };
        Fixture *fixture = *state;

        FOREACH_ELEMENT(skew, skews) {
                fixture->config->clock_skew = *skew;
                Grant grant = fixture_sign_in(fixture, (SessionOptions){});
                assert_verifies_for(fixture, &grant.access, 15 * MINUTE + *skew);
        }
}

static void a_skew_above_thirty_seconds_cannot_be_configured(void **state) {
        static const char most[] = "[tokens]\nclock_skew = 30s\n", more[] = "[tokens]\nclock_skew = 31s\n";
        ConfigError error;
        Config *config = fixture_load_config(*state, most, strlen(most), &error);

        assert_non_null(config);
        config_free(config);
        assert_null(fixture_load_config(*state, more, strlen(more), &error));
        assert_contains(error.text, "clock_skew");
}

static void a_bearer_gets_the_same_skew(void **state) {
        Grant grant = fixture_sign_in(*state, (SessionOptions){});
        UserRecord user;

        fixture_pass_time(*state, 15 * MINUTE + 5 * SECOND - 1);
        assert_int_equal(flow_get_own_user(fixture_flow(*state), grant.access.text, &user), VERDICT_OK);
        fixture_pass_time(*state, 1);
        assert_int_equal(flow_get_own_user(fixture_flow(*state), grant.access.text, &user),
                         VERDICT_TOKEN_EXPIRED);
}

static void a_prompt_allows_no_skew(void **state) {
        Grant grant = fixture_sign_in(*state, (SessionOptions){});

        fixture_pass_time(*state, 15 * MINUTE - 1);
        assert_int_equal(fixture_log_in(*state, grant.access.text), VERDICT_OK);
        fixture_pass_time(*state, 1);
        assert_int_equal(fixture_log_in(*state, grant.access.text), VERDICT_TOKEN_EXPIRED);
}

static void a_refresh_token_gets_no_skew(void **state) {
        Grant grant = fixture_sign_in(*state, (SessionOptions){});

        assert_verifies_for(*state, &grant.token, 7 * DAY);
}

static void the_skew_ends_at_the_deadline_of_the_session(void **state) {
        Grant grant = fixture_sign_in(*state, (SessionOptions){ .ttl_seconds = 15 * 60 + 2 });

        assert_verifies_for(*state, &grant.access, 15 * MINUTE + 2 * SECOND);
}

int main(void) {
        const struct CMUnitTest tests[] = {
                SIGN_IN_TEST(an_access_token_verifies_for_five_seconds_past_its_expiry),
                SIGN_IN_TEST(the_configuration_sets_the_skew),
                FIXTURE_TEST(a_skew_above_thirty_seconds_cannot_be_configured),
                SIGN_IN_TEST(a_bearer_gets_the_same_skew),
                SIGN_IN_TEST(a_prompt_allows_no_skew),
                SIGN_IN_TEST(a_refresh_token_gets_no_skew),
                SIGN_IN_TEST(the_skew_ends_at_the_deadline_of_the_session),
        };

        return cmocka_run_group_tests(tests, NULL, NULL);
}
