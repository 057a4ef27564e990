/* Past its limit, an origin buys one try with each challenge that it solves. */

#include "tests/unit/fixture.h"

#include <stdio.h>

#include "authtokd/flows/core/rate-limit.h"
#include "common/token/hashcash.h"

#define BITS 8

typedef struct Stamp {
        char text[STAMP_SIZE];
} Stamp;

static Verdict sign_in(Fixture *fixture, const Stamp *stamp) {
        fixture->caller.stamp = stamp ? stamp->text : NULL;
        Verdict verdict = fixture_try_password(fixture, FIXTURE_USER, FIXTURE_PASSWORD);
        fixture->caller.stamp = NULL;
        return verdict;
}

static void reach_the_limit(Fixture *fixture, uid_t uid, const char *address) {
        fixture->config->challenge_bits = BITS;
        fixture->config->windows[LIMIT_FAILURES].count = 1;
        fixture_call_from(fixture, uid, address);
        assert_int_equal(fixture_try_password(fixture, FIXTURE_USER, "a wrong guess"),
                         VERDICT_WRONG_PASSWORD);
        fixture_pass_time(fixture, SECOND);
}

/* Reads the challenge out of a refusal, as a client does. */
static Stamp solve(Fixture *fixture) {
        char challenge[CHALLENGE_SIZE];
        Stamp stamp;

        assert_int_equal(sign_in(fixture, NULL), VERDICT_RATE_LIMITED);
        const char *offer = strstr(fixture->flow.report.message, " bits=");
        assert_non_null(offer);
        assert_int_equal(sscanf(offer, " bits=" STRINGIFY(BITS) " challenge=%47[^]]", challenge), 1);
        assert_true(hashcash_solve(challenge, BITS, stamp.text));
        return stamp;
}

/* Another stamp for the same challenge, with exactly so many zero bits. */
static Stamp restamp(const Stamp *original, unsigned bits) {
        int length = (int) strcspn(original->text, ":");
        Stamp stamp;

        for (unsigned counter = 0;; counter++) {
                snprintf(stamp.text, sizeof stamp.text, "%.*s:again%u", length, original->text, counter);
                if (hashcash_is_solved(stamp.text, bits) && !hashcash_is_solved(stamp.text, bits + 1))
                        return stamp;
        }
}

static void zero_bits_are_counted_from_the_top_of_the_digest(void **state) {
        /* Their SHA-256 digests start with ba78 and 0003 (hexadecimal). */
        assert_true(hashcash_is_solved("abc", 0));
        assert_false(hashcash_is_solved("abc", 1));
        assert_true(hashcash_is_solved("abc:133739", 14));
        assert_false(hashcash_is_solved("abc:133739", 15));
}

static void the_solver_gives_up_on_what_is_too_hard_or_too_long(void **state) {
        char long_challenge[STAMP_SIZE] = {};
        Stamp stamp;

        memset(long_challenge, 'x', sizeof long_challenge - 1);
        assert_true(hashcash_solve("x", BITS, stamp.text));
        assert_false(hashcash_solve("x", HASHCASH_BITS_MAX + 1, stamp.text));
        assert_false(hashcash_solve(long_challenge, BITS, stamp.text));
}

static void a_challenge_buys_one_try_however_often_it_is_solved(void **state) {
        reach_the_limit(*state, 1000, NULL);
        Stamp first = solve(*state), again = restamp(&first, BITS), next = solve(*state);

        assert_int_equal(sign_in(*state, &first), VERDICT_OK);
        assert_int_equal(sign_in(*state, &next), VERDICT_OK);
        assert_int_equal(sign_in(*state, &first), VERDICT_RATE_LIMITED);
        assert_int_equal(sign_in(*state, &again), VERDICT_RATE_LIMITED);
        assert_int_equal(sign_in(*state, NULL), VERDICT_RATE_LIMITED);
}

static void a_stamp_one_bit_short_is_refused(void **state) {
        reach_the_limit(*state, 1000, NULL);
        Stamp stamp = solve(*state), weak = restamp(&stamp, BITS - 1), enough = restamp(&stamp, BITS);

        assert_int_equal(sign_in(*state, &weak), VERDICT_RATE_LIMITED);
        assert_int_equal(sign_in(*state, &enough), VERDICT_OK);
}

static void assert_bound(Fixture *fixture, uid_t uid, const char *address, uid_t other_uid,
                         const char *other_address) {
        reach_the_limit(fixture, uid, address);
        Stamp stamp = solve(fixture);

        reach_the_limit(fixture, other_uid, other_address);
        assert_int_equal(sign_in(fixture, &stamp), VERDICT_RATE_LIMITED);
        fixture_call_from(fixture, uid, address);
        assert_int_equal(sign_in(fixture, &stamp), VERDICT_OK);
}

static void a_challenge_is_bound_to_its_origin(void **state) {
        assert_bound(*state, 1000, NULL, 1001, NULL);
        assert_bound(*state, 0, "192.0.2.1", 0, "192.0.2.2");
}

static void a_challenge_expires_after_two_minutes(void **state) {
        reach_the_limit(*state, 1000, NULL);
        Stamp in_time = solve(*state), late = solve(*state);

        fixture_pass_time(*state, 2 * MINUTE - 1);
        assert_int_equal(sign_in(*state, &in_time), VERDICT_OK);
        fixture_pass_time(*state, 1);
        assert_int_equal(sign_in(*state, &late), VERDICT_RATE_LIMITED);
}

static void no_character_of_a_challenge_can_change(void **state) {
        reach_the_limit(*state, 1000, NULL);
        Stamp stamp = solve(*state);

        for (size_t i = 0; stamp.text[i] != ':'; i++) {
                Stamp changed = stamp;

                changed.text[i] = stamp.text[i] == 'A' ? 'Q' : 'A';
                changed = restamp(&changed, BITS);
                assert_int_equal(sign_in(*state, &changed), VERDICT_RATE_LIMITED);
        }
        assert_int_equal(sign_in(*state, &stamp), VERDICT_OK);
}

/* The daemon forgets then which ones were used. */
static void a_restart_ends_every_challenge(void **state) {
        reach_the_limit(*state, 1000, NULL);
        Stamp old = solve(*state);

        fixture_reboot(*state, MINUTE);
        reach_the_limit(*state, 1000, NULL);
        Stamp fresh = solve(*state);
        assert_int_equal(sign_in(*state, &old), VERDICT_RATE_LIMITED);
        assert_int_equal(sign_in(*state, &fresh), VERDICT_OK);
}

static void a_stamp_paid_ahead_buys_the_next_try_only(void **state) {
        reach_the_limit(*state, 1000, NULL);
        Stamp stamp = solve(*state);

        assert_int_equal(flow_pay_challenge(fixture_flow(*state), stamp.text), VERDICT_OK);
        assert_int_equal(sign_in(*state, NULL), VERDICT_OK);
        assert_int_equal(flow_pay_challenge(fixture_flow(*state), stamp.text), VERDICT_INVALID_ARGUMENT);
        assert_int_equal(sign_in(*state, NULL), VERDICT_RATE_LIMITED);
}

static void zero_bits_turn_challenges_off(void **state) {
        Fixture *fixture = *state;

        reach_the_limit(fixture, 1000, NULL);
        Stamp stamp = solve(fixture);

        fixture->config->challenge_bits = 0;
        assert_int_equal(sign_in(fixture, &stamp), VERDICT_RATE_LIMITED);
        assert_null(strstr(fixture->flow.report.message, "challenge="));
        fixture->config->challenge_bits = BITS;
        assert_int_equal(sign_in(fixture, &stamp), VERDICT_OK);
}

int main(void) {
        const struct CMUnitTest tests[] = {
                cmocka_unit_test(zero_bits_are_counted_from_the_top_of_the_digest),
                cmocka_unit_test(the_solver_gives_up_on_what_is_too_hard_or_too_long),
                SIGN_IN_TEST(a_challenge_buys_one_try_however_often_it_is_solved),
                SIGN_IN_TEST(a_stamp_one_bit_short_is_refused),
                SIGN_IN_TEST(a_challenge_is_bound_to_its_origin),
                SIGN_IN_TEST(a_challenge_expires_after_two_minutes),
                SIGN_IN_TEST(no_character_of_a_challenge_can_change),
                SIGN_IN_TEST(a_restart_ends_every_challenge),
                SIGN_IN_TEST(a_stamp_paid_ahead_buys_the_next_try_only),
                SIGN_IN_TEST(zero_bits_turn_challenges_off),
        };

        return cmocka_run_group_tests(tests, NULL, NULL);
}
