/* Wrong passwords lock the password of the user they were tried on. */

#include "authtokd/flows/user/password.h"
#include "tests/unit/fixture.h"

#include "authtokd/flows/admin/users.h"

/* The origin's own limit would refuse first. */
static int setup(void **state) {
        if (fixture_setup_with_user(state) < 0)
                return -1;
        ((Fixture *) *state)->config->windows[LIMIT_FAILURES].count = 0;
        return 0;
}

#define LOCKOUT_TEST(name) cmocka_unit_test_setup_teardown(name, setup, fixture_teardown)

static void guess(Fixture *fixture, int times, Verdict expected) {
        for (int i = 0; i < times; i++)
                assert_int_equal(fixture_try_password(fixture, FIXTURE_USER, "a wrong guess"), expected);
}

static void lock(Fixture *fixture) {
        guess(fixture, 5, VERDICT_WRONG_PASSWORD);
}

static Verdict sign_in(Fixture *fixture) {
        return fixture_try_password(fixture, FIXTURE_USER, FIXTURE_PASSWORD);
}

static void assert_locked_for(Fixture *fixture, usec_t span) {
        fixture_pass_time(fixture, span - 1);
        assert_int_equal(sign_in(fixture), VERDICT_PASSWORD_LOCKED);
        fixture_pass_time(fixture, 1);
        assert_int_equal(sign_in(fixture), VERDICT_OK);
}

static void the_fifth_wrong_password_locks_for_fifteen_minutes(void **state) {
        guess(*state, 4, VERDICT_WRONG_PASSWORD);
        fixture_pass_time(*state, HOUR);
        guess(*state, 1, VERDICT_WRONG_PASSWORD);
        assert_locked_for(*state, 15 * MINUTE);
}

static void a_success_resets_the_count(void **state) {
        for (int round = 0; round < 3; round++) {
                guess(*state, 4, VERDICT_WRONG_PASSWORD);
                assert_int_equal(sign_in(*state), VERDICT_OK);
        }
}

static void guesses_during_a_lock_do_not_prolong_it(void **state) {
        lock(*state);
        fixture_pass_time(*state, 10 * MINUTE);
        guess(*state, 10, VERDICT_PASSWORD_LOCKED);
        assert_locked_for(*state, 5 * MINUTE);
}

static void the_count_starts_anew_after_a_lock(void **state) {
        lock(*state);
        fixture_pass_time(*state, 15 * MINUTE);
        lock(*state);
        assert_locked_for(*state, 15 * MINUTE);
}

static void the_count_and_the_lock_outlive_a_reboot(void **state) {
        guess(*state, 4, VERDICT_WRONG_PASSWORD);
        fixture_reboot(*state, MINUTE);
        guess(*state, 1, VERDICT_WRONG_PASSWORD);
        fixture_reboot(*state, MINUTE);
        assert_locked_for(*state, 14 * MINUTE);
}

static void a_clock_set_back_does_not_prolong_a_lock(void **state) {
        lock(*state);
        fixture_step_wall_clock(*state, -YEAR);
        assert_locked_for(*state, 15 * MINUTE);
}

static void an_administrator_ends_a_lock(void **state) {
        UserRecord user;

        lock(*state);
        assert_int_equal(sign_in(*state), VERDICT_PASSWORD_LOCKED);
        assert_int_equal(flow_unlock_user(fixture_flow(*state), FIXTURE_USER, &user), VERDICT_OK);
        assert_int_equal(sign_in(*state), VERDICT_OK);
}

static void a_lock_blocks_neither_tokens_nor_other_users(void **state) {
        Grant issued = fixture_issue(*state, (SessionOptions){}),
              signed_in = fixture_sign_in(*state, (SessionOptions){});

        fixture_add_user(*state, "other");
        lock(*state);
        assert_int_equal(fixture_log_in(*state, issued.token.text), VERDICT_OK);
        assert_int_equal(fixture_verify(*state, &signed_in.access), VERDICT_OK);
        assert_int_equal(fixture_refresh(*state, &signed_in), VERDICT_OK);
        assert_int_equal(fixture_try_password(*state, "other", FIXTURE_PASSWORD), VERDICT_OK);
        assert_int_equal(sign_in(*state), VERDICT_PASSWORD_LOCKED);
}

static Verdict type_at_a_prompt(Fixture *fixture, const char *password) {
        Attempt attempt = { .service = "sshd", .user = FIXTURE_USER, .tty = "", .account_expiry_day = -1 };

        return flow_authenticate_password(fixture_flow(fixture), &attempt, password);
}

static void both_doors_share_one_count(void **state) {
        assert_int_equal(type_at_a_prompt(*state, FIXTURE_PASSWORD), VERDICT_OK);
        guess(*state, 4, VERDICT_WRONG_PASSWORD);
        assert_int_equal(type_at_a_prompt(*state, "a wrong guess"), VERDICT_WRONG_PASSWORD);
        assert_int_equal(type_at_a_prompt(*state, FIXTURE_PASSWORD), VERDICT_PASSWORD_LOCKED);
        assert_locked_for(*state, 15 * MINUTE);
}

static void a_threshold_of_zero_never_locks(void **state) {
        Fixture *fixture = *state;

        fixture->config->lockout_failures = 0;
        guess(fixture, 12, VERDICT_WRONG_PASSWORD);
        assert_int_equal(sign_in(fixture), VERDICT_OK);
}

static void a_right_password_clears_no_failure_until_the_proof_is_accepted(void **state) {
        Fixture *fixture = *state;

        assert_int_equal(fixture_try_password(fixture, FIXTURE_USER, "a guess"), VERDICT_WRONG_PASSWORD);
        for (int accepted = 0; accepted < 2; accepted++) {
                Flow *flow = fixture_flow(fixture);
                TRANSACTION(transaction);
                UserRecord found, proven;

                assert_int_equal(store_find_user(flow->store, FIXTURE_USER, &found), VERDICT_OK);
                assert_int_equal(password_prove(flow, &found, FIXTURE_PASSWORD, &transaction, &proven),
                                 VERDICT_OK);
                if (accepted)
                        assert_int_equal(password_accept(flow, &proven), VERDICT_OK);
                assert_int_equal(store_commit(&transaction), VERDICT_OK);
                assert_int_equal(fixture_query(fixture, "SELECT failures FROM users"), !accepted);
                assert_int_equal(flow->caller.charged[LIMIT_FAILURES], !accepted);
        }
}

int main(void) {
        const struct CMUnitTest tests[] = {
                SIGN_IN_TEST(a_right_password_clears_no_failure_until_the_proof_is_accepted),
                LOCKOUT_TEST(the_fifth_wrong_password_locks_for_fifteen_minutes),
                LOCKOUT_TEST(a_success_resets_the_count),
                LOCKOUT_TEST(guesses_during_a_lock_do_not_prolong_it),
                LOCKOUT_TEST(the_count_starts_anew_after_a_lock),
                LOCKOUT_TEST(the_count_and_the_lock_outlive_a_reboot),
                LOCKOUT_TEST(a_clock_set_back_does_not_prolong_a_lock),
                LOCKOUT_TEST(an_administrator_ends_a_lock),
                LOCKOUT_TEST(a_lock_blocks_neither_tokens_nor_other_users),
                LOCKOUT_TEST(both_doors_share_one_count),
                LOCKOUT_TEST(a_threshold_of_zero_never_locks),
        };

        return cmocka_run_group_tests(tests, NULL, NULL);
}
