/* The signature layer, against the examples in RFC 7515, 7520 and 8037. */

#include "tests/unit/fixture.h"

#include <openssl/core_names.h>
#include <openssl/evp.h>
#include <openssl/param_build.h>
#include <stdio.h>

#include "authtokd/crypto/jwk.h"
#include "common/util/text.h"

typedef struct Bytes {
        uint8_t data[KEY_SECRET_MAX];
        size_t size;
} Bytes;

typedef struct Example {
        json_t *jwk;
        Key *key;
        Token token;
} Example;

static void example_clear(Example *example) {
        json_decref(example->jwk);
        key_free(example->key);
}

static json_t *read_json(const char *name) {
        _cleanup_(freep) char *text = read_vector_file(name);
        json_t *value = json_loads(text, 0, NULL);

        assert_non_null(value);
        return value;
}

static Token read_token(const char *name) {
        _cleanup_(freep) char *text = read_vector_file(name);
        Token token = {};

        assert_true(TEXT_COPY(text, token.text));
        return token;
}

static Bytes decode(const json_t *jwk, const char *member) {
        const char *text = json_text(jwk, member);
        Bytes bytes;

        assert_true(base64url_decode(text, strlen(text), bytes.data, sizeof bytes.data, &bytes.size));
        return bytes;
}

static Bytes rsa_der(const json_t *jwk) {
        static const char *const names[][2] = {
                { "n", OSSL_PKEY_PARAM_RSA_N },          { "e", OSSL_PKEY_PARAM_RSA_E },
                { "d", OSSL_PKEY_PARAM_RSA_D },          { "p", OSSL_PKEY_PARAM_RSA_FACTOR1 },
                { "q", OSSL_PKEY_PARAM_RSA_FACTOR2 },    { "dp", OSSL_PKEY_PARAM_RSA_EXPONENT1 },
                { "dq", OSSL_PKEY_PARAM_RSA_EXPONENT2 }, { "qi", OSSL_PKEY_PARAM_RSA_COEFFICIENT1 },
        };
        OSSL_PARAM_BLD *builder = OSSL_PARAM_BLD_new();
        EVP_PKEY_CTX *context = EVP_PKEY_CTX_new_from_name(NULL, "RSA", NULL);
        BIGNUM *numbers[ELEMENTSOF(names)];
        EVP_PKEY *pair = NULL;
        Bytes der;
        uint8_t *out = der.data;

        for (size_t i = 0; i < ELEMENTSOF(names); i++) {
                Bytes bytes = decode(jwk, names[i][0]);

                numbers[i] = BN_bin2bn(bytes.data, (int) bytes.size, NULL);
                assert_int_equal(OSSL_PARAM_BLD_push_BN(builder, names[i][1], numbers[i]), 1);
        }
        OSSL_PARAM *parameters = OSSL_PARAM_BLD_to_param(builder);
        assert_int_equal(EVP_PKEY_fromdata_init(context), 1);
        assert_int_equal(EVP_PKEY_fromdata(context, &pair, EVP_PKEY_KEYPAIR, parameters), 1);
        assert_in_range(i2d_PrivateKey(pair, NULL), 1, sizeof der.data);
        der.size = (size_t) i2d_PrivateKey(pair, &out);

        EVP_PKEY_free(pair);
        EVP_PKEY_CTX_free(context);
        OSSL_PARAM_free(parameters);
        OSSL_PARAM_BLD_free(builder);
        FOREACH_ELEMENT(number, numbers)
                BN_free(*number);
        return der;
}

static Key *key_from_jwk(const json_t *jwk) {
        const char *type = json_text(jwk, "kty");
        const Algorithm *algorithm = streq(type, "RSA")   ? &algorithm_rs256
                                     : streq(type, "OKP") ? &algorithm_eddsa
                                                          : &algorithm_hs256;
        Bytes secret = streq(type, "RSA") ? rsa_der(jwk) : decode(jwk, streq(type, "OKP") ? "d" : "k");
        Key *key = key_from_secret(algorithm, secret.data, secret.size);

        assert_non_null(key);
        return key;
}

/* An example is one JSON file, or a key and a token side by side. */
static Example read_example(const char *name) {
        Example example = {};
        char path[64];

        snprintf(path, sizeof path, "jose/%s", name);
        if (strstr(name, ".json")) {
                json_auto_t *file = read_json(path);

                example.jwk = json_incref(json_object_get(json_object_get(file, "input"), "key"));
                assert_true(
                        TEXT_COPY(json_text(json_object_get(file, "output"), "compact"), example.token.text));
        } else {
                snprintf(path, sizeof path, "jose/%s.jwsc", name);
                example.token = read_token(path);
                snprintf(path, sizeof path, "jose/%s.jwk", name);
                example.jwk = read_json(path);
        }
        example.key = key_from_jwk(example.jwk);
        return example;
}

#define EXAMPLE(variable, name) _cleanup_(example_clear) Example variable = read_example(name)

static const char *const examples[] = { "rfc7515_A.1", "rfc7515_A.2", "rfc7520_4.1_rs256.json",
                                        "rfc7520_4.4_hs256.json", "rfc8037_A.4_eddsa.json" };

static bool verifies(const Token *token, const Key *key) {
        _cleanup_(jws_clear) Jws jws;

        return jws_parse(token->text, &jws) && jws_verify(&jws, key);
}

static void each_example_verifies_under_its_own_key_only(void **state) {
        FOREACH_ELEMENT(signer, examples)
                FOREACH_ELEMENT(verifier, examples) {
                        EXAMPLE(signed_example, *signer);
                        EXAMPLE(key_example, *verifier);

                        assert_int_equal(verifies(&signed_example.token, key_example.key),
                                         signer == verifier);
                }
}

/* All three algorithms are deterministic. */
static void signing_gives_the_published_signature(void **state) {
        FOREACH_ELEMENT(name, examples) {
                EXAMPLE(example, *name);
                const char *text = example.token.text, *last_dot = strrchr(text, '.');
                char encoded[2 * SIGNATURE_MAX];
                Signature signature;

                assert_true(example.key->algorithm->sign(example.key, (const uint8_t *) text,
                                                         (size_t) (last_dot - text), &signature));
                assert_true(base64url_encode(signature.bytes, signature.size, encoded, sizeof encoded));
                assert_string_equal(encoded, last_dot + 1);
        }
}

static void no_character_of_an_example_can_be_changed_or_cut_off(void **state) {
        FOREACH_ELEMENT(name, examples) {
                EXAMPLE(example, *name);

                assert_true(verifies(&example.token, example.key));
                for (size_t i = 0; example.token.text[i]; i++) {
                        Token changed = example.token;

                        changed.text[i] = changed.text[i] == 'A' ? 'B' : 'A';
                        assert_false(verifies(&changed, example.key));
                        changed.text[i] = 0;
                        assert_false(verifies(&changed, example.key));
                }
        }
}

/* The appendix gives the same claims under each algorithm. */
static void the_unsecured_and_the_es256_example_are_refused(void **state) {
        Token unsecured = read_token("jose/rfc7515_A.5.jwsc"), es256 = read_token("jose/rfc7515_A.3.jwsc");

        FOREACH_ELEMENT(name, examples) {
                EXAMPLE(example, *name);

                assert_true(verifies(&example.token, example.key));
                assert_false(verifies(&unsecured, example.key));
                assert_false(verifies(&es256, example.key));
        }
}

static void claims_are_read_from_a_json_payload_only(void **state) {
        EXAMPLE(with_claims, "rfc7515_A.1");
        EXAMPLE(with_prose, "rfc8037_A.4_eddsa.json");
        _cleanup_(jws_clear) Jws object = {}, prose = {};

        assert_true(jws_parse(with_claims.token.text, &object));
        json_auto_t *claims = jws_claims(&object);
        assert_string_equal(json_text(claims, "iss"), "joe");

        assert_true(jws_parse(with_prose.token.text, &prose));
        assert_null(jws_claims(&prose));
}

static void assert_public_half(const char *name, const char *const members[3]) {
        EXAMPLE(example, name);
        json_auto_t *jwk = example.key->algorithm->public_jwk(example.key);

        assert_int_equal(json_object_size(jwk), 3);
        for (size_t i = 0; i < 3; i++)
                assert_true(json_equal(json_object_get(jwk, members[i]),
                                       json_object_get(example.jwk, members[i])));
}

static void a_public_key_has_the_published_members_and_no_others(void **state) {
        assert_public_half("rfc7515_A.2", (const char *[]){ "kty", "n", "e" });
        assert_public_half("rfc7520_4.1_rs256.json", (const char *[]){ "kty", "n", "e" });
        assert_public_half("rfc8037_A.4_eddsa.json", (const char *[]){ "kty", "crv", "x" });
}

static bool set_verifies(const char *key_file, const Token *token) {
        json_auto_t *set = json_pack("{s[o]}", "keys", read_json(key_file));
        _cleanup_(jws_clear) Jws jws;

        return jws_parse(token->text, &jws) && jwks_verify(set, &jws);
}

static void a_providers_key_verifies_its_own_example_only(void **state) {
        Token rsa = read_token("jose/rfc7515_A.2.jwsc"), curve = read_token("jose/rfc7515_A.3.jwsc");
        Token shared = read_token("jose/rfc7515_A.1.jwsc"), unsecured = read_token("jose/rfc7515_A.5.jwsc");

        assert_true(set_verifies("jose/rfc7515_A.2.jwk", &rsa));
        assert_true(set_verifies("jose/rfc7515_A.3.jwk", &curve));
        assert_false(set_verifies("jose/rfc7515_A.2.jwk", &curve));
        assert_false(set_verifies("jose/rfc7515_A.3.jwk", &rsa));
        assert_false(set_verifies("jose/rfc7515_A.1.jwk", &shared));
        assert_false(set_verifies("jose/rfc7515_A.2.jwk", &unsecured));
}

int main(void) {
        const struct CMUnitTest tests[] = {
                cmocka_unit_test(each_example_verifies_under_its_own_key_only),
                cmocka_unit_test(signing_gives_the_published_signature),
                cmocka_unit_test(no_character_of_an_example_can_be_changed_or_cut_off),
                cmocka_unit_test(the_unsecured_and_the_es256_example_are_refused),
                cmocka_unit_test(a_providers_key_verifies_its_own_example_only),
                cmocka_unit_test(claims_are_read_from_a_json_payload_only),
                cmocka_unit_test(a_public_key_has_the_published_members_and_no_others),
        };

        return cmocka_run_group_tests(tests, NULL, NULL);
}
