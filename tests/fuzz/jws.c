/* After a NUL each: a JWS as it comes, a header, claims, and a set of JWKs in which $0 is our public key.
 * Header and claims are signed with our key, and shown as an ID token to a daemon that has those JWKs. */

#include "authtokd/crypto/jwk.h"
#include "authtokd/flows/oidc/id-token.h"
#include "common/token/secrets.h"
#include "common/util/text.h"
#include "tests/fuzz/fuzz.h"

#define NOW 1800000000

static const Provider providers[] = {
        { "other", "none", "https://id.example", .client = { "client" } },
        { "google", "google", "https://id.example", .client = { "client" }, .domains = "example.org" },
};

static Key *signer, *strangers[2];
static json_t *public_key;
static Context context;

void fuzz_set_up(void) {
        signer = key_from_secret(&algorithm_eddsa, (uint8_t[32]){ 1 }, 32);
        strangers[0] = key_generate(&algorithm_eddsa);
        strangers[1] = key_from_secret(&algorithm_hs256, (uint8_t[64]){ 2 }, 64);
        context.relay = relay_new("");
        CHECK(signer && strangers[0] && strangers[1] && context.relay);
        public_key = algorithm_eddsa.public_jwk(signer);
}

/* A token has one spelling, so that its digest stands for it. */
static void check_spelling(const char *text, const void *bytes, size_t size) {
        char spelled[2 * TOKEN_MAX];

        CHECK(base64url_encode(bytes, size, spelled, sizeof spelled));
        CHECK(strcspn(text, ".") == strlen(spelled) && startswith(text, spelled));
}

static void check_as_it_comes(const char *text, const json_t *keys) {
        _cleanup_(jws_clear) Jws jws;

        if (!jws_parse(text, &jws))
                return;
        CHECK(strspn(text, BASE64URL ".") == strlen(text) && text[jws.signed_size] == '.');
        CHECK(json_is_object(jws.header) && !json_object_get(jws.header, "crit"));
        CHECK(strchr(strchr(text, '.') + 1, '.') == text + jws.signed_size);
        check_spelling(strchr(text, '.') + 1, jws.payload, jws.payload_size);
        check_spelling(text + jws.signed_size + 1, jws.signature.bytes, jws.signature.size);

        FOREACH_ELEMENT(key, strangers)
                CHECK(!jws_verify(&jws, *key));
        CHECK_IF(jwks_verify(keys, &jws), words_contain("RS256 ES256 EdDSA", json_text(jws.header, "alg")) &&
                                                  jws.signature.size >= 64);

        json_auto_t *claims = jws_claims(&jws);
        CHECK(!claims || json_is_object(claims));
}

static void sign(const char *header, const char *claims, Token *ret) {
        Signature signature;
        char *end = ret->text;

        CHECK(base64url_encode(header, strlen(header), end, 2048));
        end = stpcpy(strchr(end, 0), ".");
        CHECK(base64url_encode(claims, strlen(claims), end, 4096));
        CHECK(algorithm_eddsa.sign(signer, (const uint8_t *) ret->text, strlen(ret->text), &signature));
        CHECK(base64url_encode(signature.bytes, signature.size, stpcpy(strchr(end, 0), "."), 128));
}

static bool names(const json_t *value, const char *text) {
        for (size_t i = 0; i < json_array_size(value); i++)
                if (streq(strempty(json_string_value(json_array_get(value, i))), text))
                        return true;
        return streq(strempty(json_string_value(value)), text);
}

static void check_believed(const json_t *header, const json_t *claims, const Identity *identity) {
        const json_t *verified = json_object_get(claims, "email_verified");

        CHECK(streq(json_text(header, "alg"), "EdDSA") && !json_object_get(header, "crit"));
        CHECK(words_contain("https://id.example id.example", json_text(claims, "iss")));
        CHECK(names(json_object_get(claims, "aud"), "client") && streq(json_text(claims, "nonce"), "once"));
        CHECK(json_number_value(json_object_get(claims, "exp")) > NOW - 30);
        CHECK(json_number_value(json_object_get(claims, "nbf")) <= NOW + 30);
        CHECK(!isempty(identity->subject) && streq(identity->subject, json_text(claims, "sub")));
        CHECK_IF(identity->email[0], streq(identity->email, json_text(claims, "email")) &&
                                             (json_is_true(verified) || names(verified, "true")));
}

/* On the loop's worker no flow reaches for the relay. */
static void check_id_token(const char *header_text, const char *claims_text, json_t *keys, bool has_our_key) {
        static const OidcAuthorization authorization = { .redirect_uri = "http://127.0.0.1/",
                                                         .nonce = "once" };
        Flow flow = { .context = &context, .worker = WORKER_LOOP, .now.wall = NOW * SECOND };
        const Provider *provider = &providers[strlen(claims_text) % 2];
        Identity identity;
        Token token;

        sign(header_text, claims_text, &token);
        relay_remember_keys(context.relay, provider->issuer, keys, HOUR);

        json_auto_t *tokens = json_pack("{ss}", "id_token", token.text);
        if (id_token_check(&flow, provider, &authorization, tokens, &identity) != VERDICT_OK)
                return;

        json_auto_t *header = json_loads(header_text, JSON_REJECT_DUPLICATES, NULL),
                    *claims = json_loads(claims_text, JSON_REJECT_DUPLICATES, NULL);
        CHECK(has_our_key);
        check_believed(header, claims, &identity);
}

static void check_round_trip(const char *claims_text) {
        json_auto_t *claims = json_loads(claims_text, 0, NULL);
        _cleanup_(jws_clear) Jws jws = {};
        Token token, read;

        if (!json_is_object(claims) || jws_sign(signer, claims, &token) < 0)
                return;
        CHECK(token_parse(token.text, &read) == TOKEN_ACCESS);
        CHECK(jws_parse(read.text, &jws) && jws_verify(&jws, signer) && !jws_verify(&jws, strangers[0]));

        json_auto_t *back = jws_claims(&jws);
        CHECK(json_equal(back, claims));
        read.text[strlen(claims_text) % jws.signed_size] ^= 1;
        CHECK(!jws_verify(&jws, signer));
}

void fuzz_one(const char *data, size_t size) {
        Parts parts = { data, data + size };
        const char *text = next_part(&parts), *header = next_part(&parts), *claims = next_part(&parts);
        const char *set = next_part(&parts), *x = json_text(public_key, "x");
        _cleanup_(freep) char *set_text = substitute(set, strlen(set), (const char *[10]){ x }, &size);
        json_auto_t *keys = json_loads(set_text, 0, NULL);

        check_as_it_comes(text, keys);
        if (strlen(header) > 1500 || strlen(claims) > 3000)
                return;
        if (!isempty(header))
                check_id_token(header, claims, keys, strstr(set_text, x));
        else
                check_round_trip(claims);
}
