#include "authtokd/flows/oidc/id-token.h"

#include "authtokd/crypto/jwk.h"
#include "authtokd/flows/core/ask-relay.h"
#include "common/util/text.h"

/* Between two machines' clocks, which is more than between two programs on one. */
#define SKEW_SECONDS 30
#define KEYS_MAX_AGE DAY

static Verdict refuse(Flow *flow, const char *why) {
        return flow_refuse_on_record(flow, VERDICT_BAD_ID_TOKEN, "the provider's ID token %s", why);
}

/* A token comes only from the provider, so nobody else can make us fetch its keys. */
static Verdict check_signature(Flow *flow, const Provider *provider, const Jws *jws) {
        json_auto_t *cached = relay_recall_keys(flow->context->relay, provider->issuer, flow->now.uptime),
                    *reply = NULL;

        if (jwks_verify(cached, jws))
                return VERDICT_OK;

        TRY(ask_provider(flow, provider, "keys", json_object(), &reply));
        json_t *keys = json_object_get(reply, "body");
        int64_t max_age = json_number(reply, "max_age");
        if (json_number(reply, "status") != 200)
                return flow_refuse_on_record(flow, VERDICT_RELAY_FAILED,
                                             "the provider does not give its keys");

        relay_remember_keys(
                flow->context->relay, provider->issuer, keys,
                flow->now.uptime + (max_age >= 0 && max_age <= KEYS_MAX_AGE / SECOND ? max_age * SECOND : 0));
        return jwks_verify(keys, jws)
                       ? VERDICT_OK
                       : refuse(flow, "is not signed by any of its keys, with RS256, ES256 or EdDSA");
}

/* Google may leave out the scheme. */
bool issuer_matches(const Provider *provider, const char *issuer) {
        return streq(issuer, provider->issuer) ||
               (provider_is_google(provider) &&
                streq(issuer, strstr(provider->issuer, "://") + strlen("://")));
}

static bool is_for(const json_t *claims, const char *client_id) {
        const json_t *audience = json_object_get(claims, "aud");
        bool named = streq(strempty(json_string_value(audience)), client_id);

        for (size_t i = 0; i < json_array_size(audience); i++)
                named = named || streq(strempty(json_string_value(json_array_get(audience, i))), client_id);
        if (json_array_size(audience) > 1 || json_object_get(claims, "azp"))
                return named && streq(json_text(claims, "azp"), client_id);
        return named;
}

static Verdict check_claims(Flow *flow, const Provider *provider, const OidcAuthorization *authorization,
                            const json_t *claims) {
        int64_t now = flow->now.wall / SECOND;
        bool device = oidc_authorization_is_device(authorization);

        if (!issuer_matches(provider, json_text(claims, "iss")))
                return refuse(flow, "names another issuer");
        if (!is_for(claims, provider_client(provider, device)->id))
                return refuse(flow, "is for another client");
        if (json_number_value(json_object_get(claims, "exp")) <= (double) (now - SKEW_SECONDS))
                return refuse(flow, "has expired: is this machine's clock right?");
        if (json_number_value(json_object_get(claims, "nbf")) > (double) (now + SKEW_SECONDS))
                return refuse(flow, "is not valid yet: is this machine's clock right?");
        /* The device flow has no nonce, and no browser through which an answer could be slipped in. */
        if (!device && !streq(json_text(claims, "nonce"), authorization->nonce))
                return refuse(flow, "is for another sign-in: its nonce is wrong");
        return VERDICT_OK;
}

static void read_email(const Provider *provider, const json_t *claims, Identity *ret) {
        const char *email = json_text(claims, "email");
        bool verified = provider->trust_unverified_email ||
                        json_is_true(json_object_get(claims, "email_verified")) ||
                        streq(json_text(claims, "email_verified"), "true");
        bool google = provider_is_google(provider);

        /* Anybody who once had an address at a domain can keep a private Google account under it. */
        if (google && !isempty(provider->domains) && !json_object_get(claims, "hd") &&
            !streq(strempty(strchr(email, '@')), "@gmail.com"))
                return;
        if (verified && text_is_address(email) && TEXT_COPY(email, ret->email))
                TEXT_COPY(strchr(email, '@') + 1, ret->domain);
        if (google)
                TEXT_COPY(json_text(claims, "hd"), ret->domain);
}

/* Some providers keep the email out of the ID token, and Okta whether it is verified. Both are then taken
 * from this reply, so that it cannot vouch for another address. A linked user needs none: a failure is no
 * fault. */
static void ask_for_email(Flow *flow, const Provider *provider, const char *access_token,
                          Identity *identity) {
        json_auto_t *reply = NULL;
        Flow aside = *flow;

        if (ask_provider(&aside, provider, "userinfo", json_pack("{ss}", "access_token", access_token),
                         &reply) == VERDICT_OK &&
            json_number(reply, "status") == 200 &&
            streq(json_text(json_object_get(reply, "body"), "sub"), identity->subject))
                read_email(provider, json_object_get(reply, "body"), identity);
}

Verdict id_token_check(Flow *flow, const Provider *provider, const OidcAuthorization *authorization,
                       const json_t *tokens, Identity *ret) {
        _cleanup_(jws_clear) Jws jws;
        Identity identity = {};

        if (!jws_parse(json_text(tokens, "id_token"), &jws))
                return refuse(flow, "is missing, malformed or too long");
        TRY(check_signature(flow, provider, &jws));

        json_auto_t *claims = jws_claims(&jws);
        TRY(check_claims(flow, provider, authorization, claims));
        TEXT_COPY(json_text(claims, "sub"), identity.subject);
        if (isempty(identity.subject) || !text_is_printable(identity.subject))
                return refuse(flow, "has no usable subject");

        read_email(provider, claims, &identity);
        if (isempty(identity.email) &&
            !(json_object_get(claims, "email") && json_object_get(claims, "email_verified")))
                ask_for_email(flow, provider, json_text(tokens, "access_token"), &identity);
        *ret = identity;
        return VERDICT_OK;
}
