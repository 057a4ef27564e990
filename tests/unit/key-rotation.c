/* A key that stops signing stays for as long as a token needs it, and no longer. */

#include "tests/unit/fixture.h"

#include "authtokd/crypto/key-file.h"
#include "authtokd/flows/admin/keys.h"
#include "common/util/text.h"

#define ACCESS_WITH_SKEW (15 * MINUTE + 5 * SECOND)

typedef struct KeyName {
        char id[KEY_ID_SIZE], algorithm[8];
        bool listed;
} KeyName;

static KeyName key_of(const Token *token) {
        _cleanup_(jws_clear) Jws jws;
        KeyName name = {};

        assert_true(jws_parse(token->text, &jws));
        assert_true(TEXT_COPY(json_text(jws.header, "kid"), name.id));
        assert_true(TEXT_COPY(json_text(jws.header, "alg"), name.algorithm));
        return name;
}

static Verdict note_if_named(const Key *key, void *userdata) {
        KeyName *name = userdata;

        name->listed |= streq(key->id, name->id);
        return VERDICT_OK;
}

/* Lets the periodic update run first. The list and the file must then agree. */
static bool key_is_kept(Fixture *fixture, const Token *token) {
        _cleanup_(key_list_clear) KeyList file = {};
        KeyName published = key_of(token), stored = published;

        assert_int_equal(flow_update_keys(fixture_flow(fixture)), VERDICT_OK);
        assert_int_equal(flow_list_keys(fixture_flow(fixture), note_if_named, &published), VERDICT_OK);
        assert_int_equal(key_file_read(fixture->folder, &file), 0);
        for (size_t i = 0; i < file.count; i++)
                note_if_named(file.keys[i], &stored);
        assert_int_equal(published.listed, stored.listed);
        return stored.listed;
}

static Verdict rotate(Fixture *fixture, bool drop_old) {
        return flow_rotate_keys(fixture_flow(fixture), drop_old);
}

static Token application_token(Fixture *fixture) {
        return fixture_sign_in(fixture, (SessionOptions){ .audience = "notes" }).access;
}

static void use_algorithm(Fixture *fixture, const char *name) {
        TEXT_COPY(name, fixture->config->algorithm);
        assert_int_equal(flow_update_keys(fixture_flow(fixture)), VERDICT_OK);
}

static void write_secret(Fixture *fixture, const char *secret) {
        fixture_write_file(fixture, "secret", secret, strlen(secret), fixture->config->hs256_secret_file);
}

/* A key's times are whole seconds, so it may outlast its token by one. */
static void assert_key_lasts(Fixture *fixture, const Token *token, usec_t span) {
        fixture_pass_time(fixture, span - 1);
        assert_true(key_is_kept(fixture, token));
        assert_int_equal(fixture_verify(fixture, token), VERDICT_OK);
        fixture_pass_time(fixture, SECOND + 1);
        assert_false(key_is_kept(fixture, token));
        assert_int_equal(fixture_verify(fixture, token), VERDICT_TOKEN_EXPIRED);
}

static void the_old_key_stays_until_its_last_token_has_expired(void **state) {
        application_token(*state);
        fixture_pass_time(*state, MINUTE + 999 * MSEC);
        Token last = application_token(*state);

        fixture_pass_time(*state, MINUTE);
        assert_int_equal(rotate(*state, false), VERDICT_OK);
        assert_key_lasts(*state, &last, ACCESS_WITH_SKEW - MINUTE);
}

static void a_new_key_signs_after_a_rotation(void **state) {
        Grant grant = fixture_sign_in(*state, (SessionOptions){});
        KeyName old = key_of(&grant.access);

        assert_int_equal(rotate(*state, false), VERDICT_OK);
        assert_int_equal(fixture_refresh(*state, &grant), VERDICT_OK);
        KeyName new = key_of(&grant.access);
        assert_string_not_equal(new.id, old.id);
        assert_int_equal(fixture_verify(*state, &grant.access), VERDICT_OK);

        fixture_pass_time(*state, YEAR);
        assert_true(key_is_kept(*state, &grant.access));
}

static void a_token_with_a_long_life_keeps_its_key_as_long(void **state) {
        Token token = fixture_issue(*state, (SessionOptions){ .kind = "access", .ttl_seconds = DAY / SECOND })
                              .token;

        assert_int_equal(rotate(*state, false), VERDICT_OK);
        fixture_pass_time(*state, DAY - 1);
        assert_true(key_is_kept(*state, &token));
        assert_int_equal(fixture_log_in(*state, token.text), VERDICT_OK);
}

static void a_key_without_live_tokens_goes_at_once(void **state) {
        Token token = application_token(*state);

        fixture_pass_time(*state, HOUR);
        assert_true(key_is_kept(*state, &token));
        assert_int_equal(rotate(*state, false), VERDICT_OK);
        assert_false(key_is_kept(*state, &token));
}

static void each_old_key_keeps_its_own_time_across_a_reboot(void **state) {
        Token first = application_token(*state);

        assert_int_equal(rotate(*state, false), VERDICT_OK);
        fixture_pass_time(*state, 5 * MINUTE);
        Token second = application_token(*state);
        assert_int_equal(rotate(*state, false), VERDICT_OK);

        fixture_reboot(*state, MINUTE);
        assert_key_lasts(*state, &first, ACCESS_WITH_SKEW - 6 * MINUTE);
        assert_key_lasts(*state, &second, 5 * MINUTE - SECOND);
}

static void a_clock_that_was_set_back_does_not_change_how_long_a_key_stays(void **state) {
        Token token = application_token(*state);

        fixture_step_wall_clock(*state, -YEAR);
        assert_int_equal(rotate(*state, false), VERDICT_OK);
        assert_key_lasts(*state, &token, ACCESS_WITH_SKEW);
}

static void dropping_the_old_keys_ends_their_tokens_but_not_the_sessions(void **state) {
        Token older = application_token(*state);

        assert_int_equal(rotate(*state, false), VERDICT_OK);
        Grant grant = fixture_sign_in(*state, (SessionOptions){});
        assert_int_equal(fixture_verify(*state, &older), VERDICT_OK);
        assert_int_equal(fixture_log_in(*state, grant.access.text), VERDICT_OK);

        assert_int_equal(rotate(*state, true), VERDICT_OK);
        assert_int_equal(fixture_verify(*state, &older), VERDICT_UNKNOWN_KEY);
        assert_int_equal(fixture_log_in(*state, grant.access.text), VERDICT_UNKNOWN_KEY);
        assert_int_equal(fixture_refresh(*state, &grant), VERDICT_OK);
        assert_int_equal(fixture_log_in(*state, grant.access.text), VERDICT_OK);
}

static void a_change_of_algorithm_retires_the_old_key_the_same_way(void **state) {
        use_algorithm(*state, "RS256");
        Token token = application_token(*state);
        KeyName name = key_of(&token);

        assert_string_equal(name.algorithm, "RS256");
        use_algorithm(*state, "EdDSA");
        assert_key_lasts(*state, &token, ACCESS_WITH_SKEW);
}

static void hs256_rotates_only_to_a_new_secret(void **state) {
        write_secret(*state, "the first secret, of over 32 bytes");
        use_algorithm(*state, "HS256");
        Token token = application_token(*state);

        assert_int_equal(rotate(*state, false), VERDICT_INVALID_ARGUMENT);
        write_secret(*state, "the second secret, of over 32 bytes");
        assert_int_equal(rotate(*state, false), VERDICT_OK);
        assert_key_lasts(*state, &token, ACCESS_WITH_SKEW);
}

static void a_full_keyring_refuses_to_rotate_rather_than_drop_a_key_in_use(void **state) {
        Token token = application_token(*state);

        for (int i = 1; i < KEYS_MAX; i++)
                assert_int_equal(rotate(*state, false), VERDICT_OK);
        assert_int_equal(rotate(*state, false), VERDICT_INVALID_ARGUMENT);
        assert_key_lasts(*state, &token, ACCESS_WITH_SKEW);
        assert_int_equal(rotate(*state, false), VERDICT_OK);
}

int main(void) {
        const struct CMUnitTest tests[] = {
                SIGN_IN_TEST(the_old_key_stays_until_its_last_token_has_expired),
                SIGN_IN_TEST(a_new_key_signs_after_a_rotation),
                SIGN_IN_TEST(a_token_with_a_long_life_keeps_its_key_as_long),
                SIGN_IN_TEST(a_key_without_live_tokens_goes_at_once),
                SIGN_IN_TEST(each_old_key_keeps_its_own_time_across_a_reboot),
                SIGN_IN_TEST(a_clock_that_was_set_back_does_not_change_how_long_a_key_stays),
                SIGN_IN_TEST(dropping_the_old_keys_ends_their_tokens_but_not_the_sessions),
                SIGN_IN_TEST(a_change_of_algorithm_retires_the_old_key_the_same_way),
                SIGN_IN_TEST(hs256_rotates_only_to_a_new_secret),
                SIGN_IN_TEST(a_full_keyring_refuses_to_rotate_rather_than_drop_a_key_in_use),
        };

        return cmocka_run_group_tests(tests, NULL, NULL);
}
