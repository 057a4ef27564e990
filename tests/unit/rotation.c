/* Rotation at a prompt: offers, settling, and successors that a client made. */

#include <stdio.h>

#include "authtokd/flows/pam/rotate.h"
#include "common/token/rotation-answer.h"
#include "tests/unit/fixture.h"

#define PAST_THE_GRACE (11 * SECOND)

static const Attempt at_sshd = { "sshd", FIXTURE_USER, .account_expiry_day = -1, .can_hand_over = true };

static Token issue(Fixture *fixture, int64_t uses) {
        return fixture_issue(fixture, (SessionOptions){ .kind = "refresh", .uses = uses }).token;
}

static Verdict authenticate(Fixture *fixture, const char *answer) {
        return flow_authenticate(fixture_flow(fixture), &at_sshd, answer, &(Admission){});
}

static Offer offer(Fixture *fixture, const char *answer) {
        Offer made;

        assert_int_equal(authenticate(fixture, answer), VERDICT_OK);
        assert_int_equal(flow_offer(fixture_flow(fixture), &at_sshd, answer, &made), VERDICT_OK);
        return made;
}

static Verdict settle(Fixture *fixture, const Offer *made) {
        return flow_settle(fixture_flow(fixture), &at_sshd, made->digest);
}

static Token log_in(Fixture *fixture, const char *answer) {
        Offer made = offer(fixture, answer);

        assert_int_equal(settle(fixture, &made), VERDICT_OK);
        return made.successor;
}

static Token new_token(void) {
        Token token;

        secret_new_refresh_token(&token);
        return token;
}

/* The second token may be NULL. */
static Token answer_of(const char *first, const char *second, const char *successor) {
        Digest digest = digest_of(successor);
        Token answer;

        int length = snprintf(answer.text, sizeof answer.text, "%s.%s%s", first, strempty(second),
                              second ? "." : "");
        digest_format(&digest, answer.text + length);
        return answer;
}

static void a_login_spends_the_token_and_its_successor_works(void **state) {
        Token first = issue(*state, 0), second = log_in(*state, first.text);

        fixture_pass_time(*state, PAST_THE_GRACE);
        Token third = log_in(*state, second.text);
        assert_int_equal(authenticate(*state, first.text), VERDICT_TOKEN_REUSED);
        assert_int_equal(authenticate(*state, third.text), VERDICT_SESSION_REVOKED);
}

static void after_a_login_that_was_not_settled_either_token_works_but_not_both(void **state) {
        for (size_t winner = 0; winner < 2; winner++) {
                Token tokens[2] = { issue(*state, 0) };

                tokens[1] = offer(*state, tokens[0].text).successor;
                fixture_pass_time(*state, DAY);
                log_in(*state, tokens[winner].text);
                fixture_pass_time(*state, PAST_THE_GRACE);
                assert_int_equal(authenticate(*state, tokens[1 - winner].text), VERDICT_TOKEN_REUSED);
        }
}

static void of_logins_side_by_side_one_is_a_retry_and_the_next_is_reuse(void **state) {
        Token token = issue(*state, 0);
        Offer first = offer(*state, token.text), second = offer(*state, token.text),
              third = offer(*state, token.text);

        assert_int_equal(settle(*state, &first), VERDICT_OK);
        assert_int_equal(settle(*state, &second), VERDICT_OK);
        assert_int_equal(fixture_verify(*state, &first.successor), VERDICT_TOKEN_REPLACED);
        assert_int_equal(fixture_verify(*state, &second.successor), VERDICT_OK);
        assert_int_equal(settle(*state, &third), VERDICT_TOKEN_REUSED);
        assert_int_equal(fixture_verify(*state, &second.successor), VERDICT_SESSION_REVOKED);
}

static void a_login_that_is_held_up_past_the_grace_of_another_is_reuse(void **state) {
        Token token = issue(*state, 0);
        Offer held_up = offer(*state, token.text);

        log_in(*state, token.text);
        fixture_pass_time(*state, PAST_THE_GRACE);
        assert_int_equal(settle(*state, &held_up), VERDICT_TOKEN_REUSED);
}

static void a_clients_next_login_may_overtake_the_settling_of_its_last(void **state) {
        ((Fixture *) *state)->config->refresh_grace = 0;
        Offer overtaken = offer(*state, issue(*state, 0).text);
        Token newest = log_in(*state, overtaken.successor.text);

        assert_int_equal(settle(*state, &overtaken), VERDICT_OK);
        assert_int_equal(fixture_verify(*state, &newest), VERDICT_OK);
}

static void only_a_login_that_is_settled_counts_as_a_use(void **state) {
        Token token = issue(*state, 2);

        offer(*state, token.text);
        offer(*state, token.text);
        token = log_in(*state, log_in(*state, token.text).text);
        assert_int_equal(authenticate(*state, token.text), VERDICT_USED_UP);
}

static void each_login_renews_the_lifetime_but_never_the_deadline(void **state) {
        Token token =
                fixture_issue(*state, (SessionOptions){ .kind = "refresh", .ttl_seconds = 13 * DAY / SECOND })
                        .token;

        for (int login = 0; login < 2; login++) {
                fixture_pass_time(*state, 6 * DAY);
                token = log_in(*state, token.text);
        }
        fixture_pass_time(*state, DAY);
        assert_int_equal(authenticate(*state, token.text), VERDICT_TOKEN_EXPIRED);
}

static void a_client_that_does_not_know_how_far_it_got_gets_in_either_way(void **state) {
        for (int stages = 0; stages < 3; stages++) {
                Token first = issue(*state, 0), second = new_token(), third = new_token();

                if (stages == 1)
                        offer(*state, answer_of(first.text, NULL, second.text).text);
                if (stages == 2)
                        assert_string_equal(
                                log_in(*state, answer_of(first.text, NULL, second.text).text).text, "");
                fixture_pass_time(*state, DAY);

                log_in(*state, answer_of(first.text, second.text, third.text).text);
                assert_int_equal(fixture_verify(*state, &third), VERDICT_OK);
                assert_int_equal(fixture_verify(*state, &first), VERDICT_TOKEN_REPLACED);
        }
}

static void a_clients_answer_that_is_played_again_is_reuse(void **state) {
        Token answer = answer_of(issue(*state, 0).text, NULL, new_token().text);

        log_in(*state, answer.text);
        fixture_pass_time(*state, PAST_THE_GRACE);
        assert_int_equal(authenticate(*state, answer.text), VERDICT_TOKEN_REUSED);
}

static void a_clients_interrupted_login_that_is_settled_last_takes_nothing_from_it(void **state) {
        Token first = issue(*state, 0), second = new_token(), third = new_token();
        Offer interrupted = offer(*state, answer_of(first.text, NULL, second.text).text);

        log_in(*state, answer_of(first.text, second.text, third.text).text);
        fixture_pass_time(*state, PAST_THE_GRACE);
        assert_int_equal(settle(*state, &interrupted), VERDICT_OK);
        assert_int_equal(fixture_verify(*state, &third), VERDICT_OK);
}

static void a_client_may_give_its_answer_again_until_it_is_settled(void **state) {
        Token answer = answer_of(issue(*state, 0).text, NULL, new_token().text);
        Offer made;

        offer(*state, answer.text);
        log_in(*state, answer.text);
        assert_int_equal(flow_offer(fixture_flow(*state), &at_sshd, answer.text, &made),
                         VERDICT_CANNOT_ROTATE);
}

static void a_successor_must_be_new(void **state) {
        Token token = issue(*state, 0), other = issue(*state, 0);
        Offer made;

        assert_int_equal(flow_offer(fixture_flow(*state), &at_sshd,
                                    answer_of(token.text, NULL, other.text).text, &made),
                         VERDICT_CANNOT_ROTATE);
        log_in(*state, answer_of(token.text, NULL, new_token().text).text);
}

static void naming_the_digest_of_a_forged_jwt_does_not_make_it_a_token(void **state) {
        Token forged = fixture_issue(*state, (SessionOptions){ .kind = "access" }).token;
        char *signature = strrchr(forged.text, '.') + 1;

        assert_int_equal(fixture_verify(*state, &forged), VERDICT_OK);
        *signature = *signature == 'A' ? 'B' : 'A';
        log_in(*state, answer_of(issue(*state, 0).text, NULL, forged.text).text);
        assert_int_equal(fixture_verify(*state, &forged), VERDICT_BAD_SIGNATURE);
}

static void only_root_gets_an_offer_or_settles_one(void **state) {
        Token token = issue(*state, 0);
        Offer made = offer(*state, token.text), other;
        Fixture *fixture = *state;

        fixture->caller.privileged = false;
        assert_int_equal(flow_offer(fixture_flow(fixture), &at_sshd, token.text, &other),
                         VERDICT_CANNOT_ROTATE);
        assert_int_equal(settle(fixture, &made), VERDICT_CANNOT_ROTATE);
        fixture->caller.privileged = true;
        assert_int_equal(settle(fixture, &made), VERDICT_OK);
}

static void a_rotation_answer_is_tokens_and_then_one_digest(void **state) {
        Token token = new_token(), answer = answer_of(token.text, NULL, "");
        char longer[2048];

        assert_true(is_rotation_answer(answer.text));
        assert_false(is_rotation_answer(token.text));
        assert_false(is_rotation_answer(strchr(answer.text, '.') + 1));
        snprintf(longer, sizeof longer, "%s.", answer.text);
        assert_false(is_rotation_answer(longer));

        for (size_t count = 2; count <= ROTATION_ANSWER_TOKENS_MAX + 1; count++) {
                snprintf(longer, sizeof longer, "%s.%s", token.text, answer.text);
                memcpy(answer.text, longer, sizeof longer);
                assert_int_equal(is_rotation_answer(answer.text), count <= ROTATION_ANSWER_TOKENS_MAX);
        }
        assert_true(strlen(answer.text) <= 1023);
}

int main(void) {
        const struct CMUnitTest tests[] = {
                FIXTURE_TEST(a_login_spends_the_token_and_its_successor_works),
                FIXTURE_TEST(after_a_login_that_was_not_settled_either_token_works_but_not_both),
                FIXTURE_TEST(of_logins_side_by_side_one_is_a_retry_and_the_next_is_reuse),
                FIXTURE_TEST(a_login_that_is_held_up_past_the_grace_of_another_is_reuse),
                FIXTURE_TEST(a_clients_next_login_may_overtake_the_settling_of_its_last),
                FIXTURE_TEST(only_a_login_that_is_settled_counts_as_a_use),
                FIXTURE_TEST(each_login_renews_the_lifetime_but_never_the_deadline),
                FIXTURE_TEST(a_client_that_does_not_know_how_far_it_got_gets_in_either_way),
                FIXTURE_TEST(a_clients_answer_that_is_played_again_is_reuse),
                FIXTURE_TEST(a_clients_interrupted_login_that_is_settled_last_takes_nothing_from_it),
                FIXTURE_TEST(a_client_may_give_its_answer_again_until_it_is_settled),
                FIXTURE_TEST(a_successor_must_be_new),
                FIXTURE_TEST(naming_the_digest_of_a_forged_jwt_does_not_make_it_a_token),
                FIXTURE_TEST(only_root_gets_an_offer_or_settles_one),
                FIXTURE_TEST(a_rotation_answer_is_tokens_and_then_one_digest),
        };

        return cmocka_run_group_tests(tests, NULL, NULL);
}
