/* Codes against RFC 6238, sealing, and which codes are good at which time. */

#include "tests/unit/fixture.h"

#include "authtokd/flows/sign-in/enrol.h"
#include "authtokd/flows/sign-in/sign-in.h"
#include "authtokd/flows/user/second-factor.h"

#define STEP (TOTP_STEP_SECONDS * SECOND)

static const TotpSeed rfc_seed = { "12345678901234567890" };

/* Appendix B has eight digits, of which a code of six is the end. */
static void codes_are_those_of_the_rfc(void **state) {
        static const struct {
                int64_t time;
                const char *code;
        } vectors[] = { { 59, "94287082" },         { 1111111109, "07081804" }, { 1111111111, "14050471" },
                        { 1234567890, "89005924" }, { 2000000000, "69279037" }, { 20000000000, "65353130" } };
        char code[TOTP_DIGITS + 1], text[TOTP_SEED_TEXT_SIZE];

        FOREACH_ELEMENT(vector, vectors) {
                assert_true(totp_code(&rfc_seed, vector->time / TOTP_STEP_SECONDS, code));
                assert_string_equal(code, vector->code + 2);
        }
        totp_seed_format(&rfc_seed, text);
        assert_string_equal(text, "GEZDGNBVGY3TQOJQGEZDGNBVGY3TQOJQ");
}

static void a_sealed_secret_opens_only_whole_under_its_key_for_its_owner(void **state) {
        char sealed[SEALED_SIZE], again[SEALED_SIZE];
        SealingKey key, other;
        TotpSeed opened;

        sealing_key_generate(&key);
        sealing_key_generate(&other);
        assert_false(seal(&(SealingKey){}, "alice", &rfc_seed, sizeof rfc_seed, sealed));
        assert_true(seal(&key, "alice", &rfc_seed, sizeof rfc_seed, sealed));
        assert_true(seal(&key, "alice", &rfc_seed, sizeof rfc_seed, again));
        assert_string_not_equal(sealed, again);

        assert_false(unseal(&other, "alice", sealed, &opened, sizeof opened));
        assert_false(unseal(&key, "bob", sealed, &opened, sizeof opened));
        for (size_t i = 0; sealed[i]; i++) {
                memcpy(again, sealed, sizeof again);
                again[i] = sealed[i] == 'A' ? 'B' : 'A';
                assert_false(unseal(&key, "alice", again, &opened, sizeof opened));
                again[i] = 0;
                assert_false(unseal(&key, "alice", again, &opened, sizeof opened));
        }
        assert_true(unseal(&key, "alice", sealed, &opened, sizeof opened));
        assert_memory_equal(&opened, &rfc_seed, sizeof opened);
}

typedef struct Device {
        TotpSeed seed;
        Grant grant;
        char code[TOTP_DIGITS + 1];
} Device;

static const char *code_at(Fixture *fixture, Device *device, int64_t steps_from_now) {
        assert_true(totp_code(&device->seed, fixture->flow.now.wall / STEP + steps_from_now, device->code));
        return device->code;
}

static void begin(Fixture *fixture, Device *ret) {
        Enrolment enrolment;
        TotpRecord record;
        SealingKey key;

        ret->grant = fixture_sign_in(fixture, (SessionOptions){});
        assert_int_equal(flow_begin_totp(fixture_flow(fixture), ret->grant.access.text, FIXTURE_PASSWORD,
                                         NULL, &enrolment),
                         VERDICT_OK);
        assert_int_equal(store_find_totp(fixture->flow.store, ret->grant.user.id, &record), VERDICT_OK);
        keyring_get_sealing_key(fixture->context.keyring, &key);
        assert_true(second_factor_unseal(&key, &record, &ret->seed));
}

static Verdict confirm(Fixture *fixture, Device *device) {
        RecoveryCodes codes;

        return flow_confirm_totp(fixture_flow(fixture), device->grant.access.text,
                                 code_at(fixture, device, 0), &codes);
}

static Verdict sign_in_with(Fixture *fixture, Device *device, int64_t steps_from_now) {
        SessionOptions options = { .code = code_at(fixture, device, steps_from_now) };
        Grant grant;

        return flow_sign_in(fixture_flow(fixture), FIXTURE_USER, FIXTURE_PASSWORD, &options, &grant);
}

static void enable(Fixture *fixture, Device *ret) {
        begin(fixture, ret);
        assert_int_equal(confirm(fixture, ret), VERDICT_OK);
        fixture_pass_time(fixture, 10 * STEP);
}

static void a_code_is_good_for_one_step_before_and_after_its_own(void **state) {
        Device device;

        enable(*state, &device);
        assert_int_equal(sign_in_with(*state, &device, -2), VERDICT_WRONG_CODE);
        assert_int_equal(sign_in_with(*state, &device, 2), VERDICT_WRONG_CODE);
        for (int step = -1; step <= 1; step++)
                assert_int_equal(sign_in_with(*state, &device, step), VERDICT_OK);
}

static void neither_a_reboot_nor_a_clock_set_back_revives_a_code_or_an_earlier_one(void **state) {
        Device device;

        enable(*state, &device);
        assert_int_equal(sign_in_with(*state, &device, 0), VERDICT_OK);
        assert_int_equal(sign_in_with(*state, &device, -1), VERDICT_CODE_USED);
        fixture_pass_time(*state, 4 * STEP);
        fixture_reboot(*state, -4 * STEP);
        assert_int_equal(sign_in_with(*state, &device, 0), VERDICT_CODE_USED);
        assert_int_equal(sign_in_with(*state, &device, 1), VERDICT_OK);
}

static void a_second_factor_must_be_confirmed_in_time(void **state) {
        Fixture *fixture = *state;
        Device device;

        fixture->config->code_lifetime = MINUTE;
        begin(fixture, &device);
        fixture_pass_time(fixture, MINUTE);
        assert_int_equal(confirm(fixture, &device), VERDICT_INVALID_ARGUMENT);
        begin(fixture, &device);
        fixture_pass_time(fixture, MINUTE - 1);
        assert_int_equal(confirm(fixture, &device), VERDICT_OK);
}

static void the_end_of_an_answer_is_a_code_by_its_shape_alone(void **state) {
        static const char *const cases[][2] = {
                { "plum123456", "123456" },
                { "plum7123456", "123456" },
                { "plum!AGAC-7X6P-YR7J-767H-8B59-H9TQ-2158", "AGAC-7X6P-YR7J-767H-8B59-H9TQ-2158" },
                { "plum!!!!!!agac7x6pyr7j767h8b59h9tq2158", "agac7x6pyr7j767h8b59h9tq2158" },
                { "plum-AGAC-7X6P-YR7J-767H-8B59-H9TQ-2159" },
                { "plum12345" },
                { "123456" },
                { "" },
        };

        FOREACH_ELEMENT(example, cases)
                assert_string_equal(second_factor_at_end((*example)[0]) ?: "none", (*example)[1] ?: "none");
}

int main(void) {
        const struct CMUnitTest tests[] = {
                cmocka_unit_test(codes_are_those_of_the_rfc),
                FIXTURE_TEST(a_sealed_secret_opens_only_whole_under_its_key_for_its_owner),
                SIGN_IN_TEST(a_code_is_good_for_one_step_before_and_after_its_own),
                SIGN_IN_TEST(neither_a_reboot_nor_a_clock_set_back_revives_a_code_or_an_earlier_one),
                SIGN_IN_TEST(a_second_factor_must_be_confirmed_in_time),
                cmocka_unit_test(the_end_of_an_answer_is_a_code_by_its_shape_alone),
        };

        return cmocka_run_group_tests(tests, NULL, NULL);
}
