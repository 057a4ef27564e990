/* Tokens that the daemon's own key signed, so that only the check under test can refuse them. */

#include "tests/unit/fixture.h"

#include <stdio.h>

#include "authtokd/crypto/key-file.h"
#include "authtokd/flows/session/access-token.h"

#define EDDSA "\"alg\":\"EdDSA\""
#define MEMBERS \
        "\"iss\":\"authtok\",\"sub\":\"u\",\"aud\":\"a\",\"sid\":\"s\",\"jti\":\"j\",\"iat\":1,\"exp\":2,\"scope\":\"ssh\""
#define CLAIMS "{" MEMBERS "}"

static void append(Token *token, const char *separator, const void *data, size_t size) {
        char *end = stpcpy(token->text + strlen(token->text), separator);

        assert_true(base64url_encode(data, size, end, sizeof token->text - strlen(token->text)));
}

static Token sign(const Fixture *fixture, const char *header_members, const char *claims) {
        _cleanup_(key_list_clear) KeyList keys = {};
        Signature signature;
        Token token = {};
        char header[256];

        assert_int_equal(key_file_read(fixture->folder, &keys), 0);
        const Key *key = keys.keys[0];
        snprintf(header, sizeof header, "{%s,\"kid\":\"%s\"}", header_members, key->id);
        append(&token, "", header, strlen(header));
        append(&token, ".", claims, strlen(claims));
        assert_true(key->algorithm->sign(key, (const uint8_t *) token.text, strlen(token.text), &signature));
        append(&token, ".", signature.bytes, signature.size);
        return token;
}

static Verdict check(Fixture *fixture, Token token) {
        json_auto_t *claims = NULL;

        return access_token_read(fixture_flow(fixture), token.text, false, &claims);
}

static Verdict check_signed(Fixture *fixture, const char *header_members, const char *claims) {
        return check(fixture, sign(fixture, header_members, claims));
}

static Verdict check_claims(Fixture *fixture, const json_t *claims) {
        _cleanup_(json_text_freep) char *text = json_dumps(claims, 0);

        return check_signed(fixture, EDDSA, text);
}

static void the_header_cannot_choose_the_algorithm(void **state) {
        static const char *const others[] = { "\"alg\":\"none\"", "\"alg\":\"HS256\"", "\"alg\":\"eddsa\"",
                                              "\"alg\":null", "\"typ\":\"JWT\"" };

        assert_int_equal(check_signed(*state, EDDSA, CLAIMS), VERDICT_OK);
        FOREACH_ELEMENT(other, others)
                assert_int_equal(check_signed(*state, *other, CLAIMS), VERDICT_BAD_SIGNATURE);
}

static void a_token_without_its_signature_is_refused(void **state) {
        Token token = sign(*state, EDDSA, CLAIMS), unsecured = sign(*state, "\"alg\":\"none\"", CLAIMS);

        assert_int_equal(check(*state, token), VERDICT_OK);
        strrchr(token.text, '.')[1] = strrchr(unsecured.text, '.')[1] = 0;
        assert_int_equal(check(*state, token), VERDICT_BAD_SIGNATURE);
        assert_int_equal(check(*state, unsecured), VERDICT_BAD_SIGNATURE);
}

static void a_critical_extension_is_refused(void **state) {
        assert_int_equal(check_signed(*state, EDDSA ",\"x\":1", CLAIMS), VERDICT_OK);
        assert_int_equal(check_signed(*state, EDDSA ",\"x\":1,\"crit\":[\"x\"]", CLAIMS),
                         VERDICT_MALFORMED_TOKEN);
}

static void a_repeated_member_is_refused(void **state) {
        assert_int_equal(check_signed(*state, EDDSA, "{" MEMBERS ",\"x\":3}"), VERDICT_OK);
        assert_int_equal(check_signed(*state, EDDSA, "{" MEMBERS ",\"exp\":3}"), VERDICT_MALFORMED_TOKEN);
        assert_int_equal(check_signed(*state, EDDSA "," EDDSA, CLAIMS), VERDICT_MALFORMED_TOKEN);
}

static void each_claim_must_be_there_with_its_type(void **state) {
        json_auto_t *good = json_loads(CLAIMS, 0, NULL);
        const char *name;
        json_t *value;

        assert_int_equal(check_claims(*state, good), VERDICT_OK);
        json_object_foreach(good, name, value) {
                json_auto_t *claims = json_copy(good);

                json_object_set_new(claims, name, json_is_string(value) ? json_integer(1) : json_string("1"));
                assert_int_equal(check_claims(*state, claims), VERDICT_MALFORMED_TOKEN);
                json_object_del(claims, name);
                assert_int_equal(check_claims(*state, claims), VERDICT_MALFORMED_TOKEN);
        }
        assert_int_equal(check_signed(*state, EDDSA, "[" CLAIMS "]"), VERDICT_MALFORMED_TOKEN);
}

static void base64_has_one_spelling(void **state) {
        Token token = sign(*state, EDDSA, CLAIMS), padded = token, stray_bits = token;
        size_t length = strlen(token.text);

        /* The last character of 64 bytes carries two bits, and the next letter differs in an unused one. */
        stray_bits.text[length - 1]++;
        memcpy(padded.text + length, "==", 3);
        assert_int_equal(check(*state, token), VERDICT_OK);
        assert_int_equal(check(*state, stray_bits), VERDICT_MALFORMED_TOKEN);
        assert_int_equal(check(*state, padded), VERDICT_MALFORMED_TOKEN);
}

static void no_character_of_an_issued_token_can_change(void **state) {
        Token token = fixture_issue(*state, (SessionOptions){ .kind = "access" }).token;

        assert_int_equal(check(*state, token), VERDICT_OK);
        for (size_t i = 0; token.text[i]; i++) {
                Token changed = token;

                changed.text[i] = token.text[i] == 'A' ? 'B' : 'A';
                assert_true(verdict_is_refusal(check(*state, changed)));
        }
}

static void a_token_for_another_host_opens_nothing(void **state) {
        Fixture *fixture = *state;
        Grant grant = fixture_issue(fixture, (SessionOptions){ .kind = "access" });

        assert_int_equal(fixture_log_in(fixture, grant.token.text), VERDICT_OK);
        fixture->context.host_audience[0]++;
        assert_int_equal(fixture_log_in(fixture, grant.token.text), VERDICT_WRONG_AUDIENCE);
}

int main(void) {
        const struct CMUnitTest tests[] = {
                FIXTURE_TEST(the_header_cannot_choose_the_algorithm),
                FIXTURE_TEST(a_token_without_its_signature_is_refused),
                FIXTURE_TEST(a_critical_extension_is_refused),
                FIXTURE_TEST(a_repeated_member_is_refused),
                FIXTURE_TEST(each_claim_must_be_there_with_its_type),
                FIXTURE_TEST(base64_has_one_spelling),
                FIXTURE_TEST(no_character_of_an_issued_token_can_change),
                FIXTURE_TEST(a_token_for_another_host_opens_nothing),
        };

        return cmocka_run_group_tests(tests, NULL, NULL);
}
