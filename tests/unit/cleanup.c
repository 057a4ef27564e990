/* The sweeps delete what is over, a little at a time, and bring nothing back to life. */

#include "tests/unit/fixture.h"

#include "authtokd/flows/admin/cleanup.h"
#include "authtokd/flows/session/revoke.h"

#define BATCH_MAX 128
#define MANY 300

#define BLACKLIST "SELECT count(*) FROM tokens WHERE retired_at != 0"
#define TOKENS "SELECT count(*) FROM tokens"
#define SESSIONS "SELECT count(*) FROM sessions"
#define AUDIT "SELECT count(*) FROM audit"

typedef Verdict SweepFlow(Flow *flow, Sweep *sweep);

/* Runs a sweep to its end, and gives the number of rows that are left. */
static int64_t sweep(Fixture *fixture, SweepFlow *flow, const char *count) {
        int64_t left = fixture_query(fixture, count);
        Sweep progress = {};

        do {
                int64_t before = left;

                assert_int_equal(flow(fixture_flow(fixture), &progress), VERDICT_OK);
                left = fixture_query(fixture, count);
                assert_in_range(before - left, 0, BATCH_MAX);
        } while (progress.more);
        return left;
}

static void revoke_grant(Fixture *fixture, const Grant *grant) {
        assert_int_equal(flow_revoke_session(fixture_flow(fixture), grant->session.id, &(Revocation){}),
                         VERDICT_OK);
}

static void the_blacklist_goes_in_batches(void **state) {
        Grant grant = fixture_sign_in(*state, (SessionOptions){});

        for (int i = 0; i < MANY; i++)
                assert_int_equal(fixture_refresh(*state, &grant), VERDICT_OK);
        assert_int_equal(sweep(*state, flow_sweep_blacklist, BLACKLIST), 2 * MANY);

        /* The access tokens have expired, and the spent refresh tokens have not. */
        fixture_pass_time(*state, 6 * DAY);
        assert_int_equal(sweep(*state, flow_sweep_blacklist, BLACKLIST), MANY);
        assert_int_equal(fixture_refresh(*state, &grant), VERDICT_OK);
}

static void a_replaced_token_stays_on_the_blacklist_through_the_skew(void **state) {
        Grant grant = fixture_sign_in(*state, (SessionOptions){});
        Token replaced = grant.access;

        assert_int_equal(fixture_refresh(*state, &grant), VERDICT_OK);
        fixture_pass_time(*state, 15 * MINUTE + 5 * SECOND - 1);
        assert_int_equal(sweep(*state, flow_sweep_blacklist, BLACKLIST), 2);
        assert_int_equal(fixture_verify(*state, &replaced), VERDICT_TOKEN_REPLACED);
        assert_int_equal(fixture_verify(*state, &grant.access), VERDICT_OK);

        fixture_pass_time(*state, SECOND);
        assert_int_equal(sweep(*state, flow_sweep_blacklist, BLACKLIST), 1);
        assert_int_equal(fixture_verify(*state, &replaced), VERDICT_TOKEN_EXPIRED);
}

static void a_swept_access_token_stays_dead_when_the_clock_is_set_back(void **state) {
        Grant grant = fixture_sign_in(*state, (SessionOptions){});
        Token replaced = grant.access;

        assert_int_equal(fixture_refresh(*state, &grant), VERDICT_OK);
        fixture_pass_time(*state, HOUR);
        assert_int_equal(sweep(*state, flow_sweep_blacklist, BLACKLIST), 1);
        fixture_reboot(*state, -HOUR);

        assert_int_equal(fixture_verify(*state, &replaced), VERDICT_UNKNOWN_TOKEN);
        assert_int_equal(fixture_log_in(*state, replaced.text), VERDICT_UNKNOWN_TOKEN);
        assert_int_equal(fixture_verify(*state, &grant.access), VERDICT_TOKEN_EXPIRED);
        assert_int_equal(fixture_refresh(*state, &grant), VERDICT_OK);
        assert_int_equal(fixture_log_in(*state, grant.access.text), VERDICT_OK);
}

static void reuse_is_still_noticed_after_a_sweep(void **state) {
        Grant spent = fixture_sign_in(*state, (SessionOptions){}), current = spent;

        assert_int_equal(fixture_refresh(*state, &current), VERDICT_OK);
        fixture_pass_time(*state, 7 * DAY - 1);
        assert_int_equal(sweep(*state, flow_sweep_blacklist, BLACKLIST), 1);
        assert_int_equal(fixture_verify(*state, &current.token), VERDICT_OK);
        assert_int_equal(fixture_refresh(*state, &spent), VERDICT_TOKEN_REUSED);
        assert_int_equal(fixture_verify(*state, &current.token), VERDICT_SESSION_REVOKED);
}

/* A batch that finds only live sessions must not end the walk. */
static void dead_sessions_go_in_batches_from_behind_live_ones(void **state) {
        for (int i = 0; i < BATCH_MAX + 1; i++)
                fixture_issue(*state, (SessionOptions){ .kind = "refresh" });
        fixture_pass_time(*state, SECOND);
        for (int i = 0; i < MANY; i++)
                fixture_issue(*state, (SessionOptions){});

        fixture_pass_time(*state, 2 * DAY);
        assert_int_equal(sweep(*state, flow_sweep_sessions, SESSIONS), BATCH_MAX + 1);
        assert_int_equal(fixture_query(*state, TOKENS), BATCH_MAX + 1);
}

static void the_spent_tokens_of_a_dead_session_go_in_batches(void **state) {
        Grant dead = fixture_sign_in(*state, (SessionOptions){}),
              live = fixture_sign_in(*state, (SessionOptions){});

        for (int i = 0; i < MANY; i++)
                assert_int_equal(fixture_refresh(*state, &dead), VERDICT_OK);
        revoke_grant(*state, &dead);
        fixture_pass_time(*state, 2 * DAY);

        assert_int_equal(sweep(*state, flow_sweep_sessions, TOKENS), 2);
        assert_int_equal(fixture_query(*state, SESSIONS), 1);
        assert_int_equal(fixture_refresh(*state, &live), VERDICT_OK);
}

static void a_dead_session_gives_its_reason_for_a_day_and_then_stays_dead(void **state) {
        Fixture *fixture = *state;
        const SessionOptions week = { .kind = "login", .ttl_seconds = 7 * DAY / SECOND };

        fixture->config->max_sessions = 1;
        const struct {
                Grant grant;
                Verdict reason;
        } dead[] = {
                { fixture_issue(fixture, week), VERDICT_SESSION_REVOKED },
                { fixture_issue(fixture, (SessionOptions){ .ttl_seconds = week.ttl_seconds, .uses = 1 }),
                  VERDICT_USED_UP },
                { fixture_issue(fixture, (SessionOptions){ .ttl_seconds = 1 }), VERDICT_TOKEN_EXPIRED },
                { fixture_sign_in(fixture, week), VERDICT_SESSION_EVICTED },
        };
        FOREACH_ELEMENT(one, dead)
                assert_int_equal(fixture_log_in(fixture, one->grant.token.text), VERDICT_OK);
        revoke_grant(fixture, &dead[0].grant);
        Grant live = fixture_sign_in(fixture, week);

        fixture_pass_time(fixture, DAY - 1);
        assert_int_equal(sweep(fixture, flow_sweep_sessions, SESSIONS), ELEMENTSOF(dead) + 1);
        FOREACH_ELEMENT(one, dead)
                assert_int_equal(fixture_log_in(fixture, one->grant.token.text), one->reason);

        fixture_pass_time(fixture, 2 * SECOND);
        assert_int_equal(sweep(fixture, flow_sweep_sessions, SESSIONS), 1);
        fixture_reboot(fixture, -2 * DAY);
        FOREACH_ELEMENT(one, dead)
                assert_int_equal(fixture_log_in(fixture, one->grant.token.text), VERDICT_UNKNOWN_TOKEN);
        assert_int_equal(fixture_log_in(fixture, live.token.text), VERDICT_OK);
}

static void a_good_signature_does_not_revive_a_swept_session(void **state) {
        const SessionOptions week = { .kind = "access", .ttl_seconds = 7 * DAY / SECOND };
        Grant revoked = fixture_issue(*state, week), live = fixture_issue(*state, week);

        revoke_grant(*state, &revoked);
        fixture_pass_time(*state, 2 * DAY);
        assert_int_equal(sweep(*state, flow_sweep_sessions, SESSIONS), 1);
        assert_int_equal(fixture_verify(*state, &revoked.token), VERDICT_UNKNOWN_TOKEN);
        assert_int_equal(fixture_verify(*state, &live.token), VERDICT_OK);
}

static void audit_entries_go_in_batches_after_ninety_days(void **state) {
        for (int i = 0; i < MANY; i++)
                fixture_issue(*state, (SessionOptions){});
        fixture_pass_time(*state, 90 * DAY);
        fixture_issue(*state, (SessionOptions){});
        fixture_issue(*state, (SessionOptions){});

        assert_int_equal(sweep(*state, flow_sweep_audit, AUDIT), MANY + 2);
        fixture_pass_time(*state, 1);
        assert_int_equal(sweep(*state, flow_sweep_audit, AUDIT), 2);
}

static void no_audit_id_is_given_twice(void **state) {
        fixture_issue(*state, (SessionOptions){});
        fixture_issue(*state, (SessionOptions){});
        fixture_pass_time(*state, YEAR);
        assert_int_equal(sweep(*state, flow_sweep_audit, AUDIT), 1);

        fixture_reboot(*state, MINUTE);
        fixture_issue(*state, (SessionOptions){});
        assert_int_equal(fixture_query(*state, "SELECT max(id) FROM audit"), 3);
}

int main(void) {
        const struct CMUnitTest tests[] = {
                SIGN_IN_TEST(the_blacklist_goes_in_batches),
                SIGN_IN_TEST(a_replaced_token_stays_on_the_blacklist_through_the_skew),
                SIGN_IN_TEST(a_swept_access_token_stays_dead_when_the_clock_is_set_back),
                SIGN_IN_TEST(reuse_is_still_noticed_after_a_sweep),
                FIXTURE_TEST(dead_sessions_go_in_batches_from_behind_live_ones),
                SIGN_IN_TEST(the_spent_tokens_of_a_dead_session_go_in_batches),
                SIGN_IN_TEST(a_dead_session_gives_its_reason_for_a_day_and_then_stays_dead),
                FIXTURE_TEST(a_good_signature_does_not_revive_a_swept_session),
                FIXTURE_TEST(audit_entries_go_in_batches_after_ninety_days),
                FIXTURE_TEST(no_audit_id_is_given_twice),
        };

        return cmocka_run_group_tests(tests, NULL, NULL);
}
