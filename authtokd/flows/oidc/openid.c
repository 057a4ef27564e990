#include "authtokd/flows/oidc/openid.h"

#include <inttypes.h>

#include "authtokd/flows/core/ask-relay.h"
#include "authtokd/flows/core/networks.h"
#include "authtokd/flows/core/rate-limit.h"
#include "authtokd/flows/oidc/id-token.h"
#include "common/util/text.h"

#define SCOPE "openid email"
#define DEVICE_GRANT "urn:ietf:params:oauth:grant-type:device_code"
#define LIFETIME (10 * MINUTE)
#define DEFAULT_INTERVAL (5 * SECOND)
#define SLOW_DOWN (5 * SECOND)

Verdict provider_lookup(Flow *flow, const char *name, const Provider **ret) {
        *ret = provider_find(&flow->context->config->relay, name);
        if (*ret)
                return VERDICT_OK;
        flow_refuse_on_record(flow, VERDICT_INVALID_ARGUMENT, "authtokd.conf has no section [provider %.64s]",
                              name);
        return VERDICT_INVALID_ARGUMENT;
}

/* Google's statuses are its own, so only the body says what is wrong. Its quota uses another member. */
static const char *error_of(const json_t *reply) {
        const json_t *body = json_object_get(reply, "body");

        return json_string_value(json_object_get(body, "error") ?: json_object_get(body, "error_code"))
                       ?: json_number(reply, "status") == 200 ? ""
                                                              : "an error without a name";
}

static Verdict refuse_as_provider(Flow *flow, const json_t *reply) {
        const char *description = json_text(json_object_get(reply, "body"), "error_description");

        return flow_refuse_on_record(flow, VERDICT_PROVIDER_REFUSED, "the provider says %.64s%s%.200s",
                                     error_of(reply), isempty(description) ? "" : ": ", description);
}

static void make_verifier(OidcAuthorization *authorization, char ret_challenge[DIGEST_TEXT_SIZE]) {
        random_text(authorization->verifier, sizeof authorization->verifier);
        Digest digest = digest_of(authorization->verifier);
        digest_format(&digest, ret_challenge);
}

/* Keycloak can demand PKCE here too. RFC 8628 has the others ignore what they do not know. */
static json_t *device_form(const Provider *provider, OidcAuthorization *authorization) {
        char challenge[DIGEST_TEXT_SIZE];

        if (provider_is_google(provider))
                return json_pack("{ss}", "scope", SCOPE);
        make_verifier(authorization, challenge);
        return json_pack("{ss ss ss}", "scope", SCOPE, "code_challenge", challenge, "code_challenge_method",
                         "S256");
}

static Verdict begin_code_flow(Flow *flow, const Provider *provider, OidcAuthorization *authorization,
                               OidcPrompt *ret) {
        char challenge[DIGEST_TEXT_SIZE];
        json_auto_t *reply = NULL;

        TRY(ask_provider(flow, provider, "locate", json_object(), &reply));
        random_text(authorization->state, sizeof authorization->state);
        random_text(authorization->nonce, sizeof authorization->nonce);
        make_verifier(authorization, challenge);

        const char *endpoint = json_text(reply, "url"), *parameters[][2] = {
                { "response_type", "code" },
                { "client_id", provider->client.id },
                { "redirect_uri", authorization->redirect_uri },
                { "scope", SCOPE },
                { "state", authorization->state },
                { "nonce", authorization->nonce },
                { "code_challenge", challenge },
                { "code_challenge_method", "S256" },
        };
        bool good = url_is_secure(endpoint);
        snprintf(ret->url, sizeof ret->url, "%s%s", endpoint, strchr(endpoint, '?') ? "" : "?");
        FOREACH_ELEMENT(parameter, parameters)
                good = good &&
                       url_append_parameter(ret->url, sizeof ret->url, (*parameter)[0], (*parameter)[1]);

        TEXT_COPY(authorization->state, ret->state);
        return good ? VERDICT_OK
                    : flow_refuse_on_record(flow, VERDICT_RELAY_FAILED,
                                            "the URL to sign in at is too long or unsafe");
}

static usec_t read_span(const json_t *body, const char *name, usec_t fallback) {
        int64_t seconds = json_number(body, name);

        return seconds > 0 && seconds < LIFETIME / SECOND ? seconds * SECOND : fallback;
}

static Verdict begin_device_flow(Flow *flow, const Provider *provider, OidcAuthorization *authorization,
                                 OidcPrompt *ret) {
        json_auto_t *reply = NULL;

        TRY(ask_provider(flow, provider, "device",
                         json_pack("{so}", "form", device_form(provider, authorization)), &reply));
        if (!isempty(error_of(reply)))
                return refuse_as_provider(flow, reply);

        /* The second is Google's spelling. */
        const json_t *body = json_object_get(reply, "body");
        TEXT_COPY(json_text(body, json_object_get(body, "verification_uri") ? "verification_uri"
                                                                            : "verification_url"),
                  ret->url);
        TEXT_COPY(json_text(body, "user_code"), ret->user_code);
        TEXT_COPY(json_text(body, "device_code"), authorization->device_code);
        if (!url_is_secure(ret->url) || isempty(ret->user_code) || !text_is_printable(ret->user_code) ||
            isempty(authorization->device_code))
                return flow_refuse_on_record(flow, VERDICT_RELAY_FAILED,
                                             "the provider gives no URL and code that are fit to show");

        ret->lifetime = read_span(body, "expires_in", LIFETIME);
        ret->interval = authorization->interval = read_span(body, "interval", DEFAULT_INTERVAL);
        authorization->next_try_at = flow->now.uptime + authorization->interval;
        return VERDICT_OK;
}

/* An application on a desktop may have a scheme of its own. */
static Verdict check_redirect(Flow *flow, const Provider *provider, const char *uri) {
        if (!url_is_plain(uri) || strchr(uri, '#') || (startswith(uri, "http:") && !url_is_secure(uri)))
                return flow_refuse(
                        flow, VERDICT_INVALID_ARGUMENT,
                        "redirect_uri must be a URL under %d bytes without a fragment, and http:// only to this machine",
                        URL_SIZE);
        if (isempty(provider->client.id))
                return flow_refuse(flow, VERDICT_INVALID_ARGUMENT,
                                   "[provider %s] has no client_id, and so offers only the device flow",
                                   provider->name);
        return VERDICT_OK;
}

Verdict openid_begin(Flow *flow, const char *provider_name, const char *redirect_uri, OidcPrompt *ret) {
        _cleanup_(oidc_authorization_wipe) OidcAuthorization authorization = { .uid = flow->caller.uid };
        const Provider *provider;

        TRY(provider_lookup(flow, provider_name, &provider));
        if (redirect_uri)
                TRY(check_redirect(flow, provider, redirect_uri));
        TRY(require_relay(flow));
        TRY(rate_limit_charge(flow, LIMIT_CALLS));

        *ret = (OidcPrompt){ .lifetime = LIFETIME };
        TEXT_COPY(redirect_uri, authorization.redirect_uri);
        TRY((redirect_uri ? begin_code_flow : begin_device_flow)(flow, provider, &authorization, ret));

        random_text(authorization.id, sizeof authorization.id);
        TEXT_COPY(authorization.id, ret->id);
        address_to_customer(flow->caller.address, authorization.network);
        TEXT_COPY(provider->name, authorization.provider);
        TEXT_COPY(provider->issuer, authorization.issuer);
        authorization.expires_at = flow->now.uptime + ret->lifetime;
        return oidc_authorizations_add(flow->context->oidc_authorizations, &authorization, flow->now.uptime);
}

static Verdict check_callback(Flow *flow, const Provider *provider, const OidcAuthorization *authorization,
                              const Callback *callback) {
        Digest expected = digest_of(authorization->state), given = digest_of(strempty(callback->state));

        if (oidc_authorization_is_device(authorization) ? callback->code || callback->state
                                                        : isempty(callback->code))
                return flow_refuse(
                        flow, VERDICT_INVALID_ARGUMENT,
                        "the code flow takes the options code and state, and the device flow neither");
        if (!digest_equal(&expected, &given) ||
            (callback->issuer && !issuer_matches(provider, callback->issuer)))
                return VERDICT_WRONG_STATE;
        return flow_check_length(flow, "code", callback->code, PROVIDER_CODE_MAX);
}

/* The end of the message is for programs. */
static Verdict be_patient(Flow *flow, const OidcAuthorization *authorization) {
        flow_audit(flow, EVENT_NONE, NULL);
        return flow_refuse(flow, VERDICT_PENDING, "the sign-in is not approved yet [retry_after=%" PRIi64 "]",
                           (authorization->interval ?: SECOND) / SECOND);
}

static Verdict ask_for_tokens(Flow *flow, const Provider *provider, OidcAuthorization *authorization,
                              const char *code) {
        bool device = oidc_authorization_is_device(authorization);
        json_auto_t *reply = NULL;

        json_t *form = device ? json_pack("{ss ss ss*}", "grant_type", DEVICE_GRANT, "device_code",
                                          authorization->device_code, "code_verifier",
                                          authorization->verifier[0] ? authorization->verifier : NULL)
                              : json_pack("{ss ss ss ss}", "grant_type", "authorization_code", "code", code,
                                          "redirect_uri", authorization->redirect_uri, "code_verifier",
                                          authorization->verifier);
        Verdict verdict = ask_provider(flow, provider, "token",
                                       json_pack("{so sb}", "form", form, "device", device), &reply);
        if (device && (verdict == VERDICT_RELAY_DELAYED || streq(error_of(reply), "slow_down"))) {
                authorization->interval += SLOW_DOWN;
                return VERDICT_PENDING;
        }
        TRY(verdict);

        if (device && streq(error_of(reply), "authorization_pending"))
                return VERDICT_PENDING;
        if (!isempty(error_of(reply)))
                return refuse_as_provider(flow, reply);
        return id_token_check(flow, provider, authorization, json_object_get(reply, "body"),
                              &authorization->identity);
}

static Verdict take_turn(Flow *flow, const Provider *provider, const char *id, const char *code,
                         OidcAuthorization *authorization) {
        OidcAuthorizations *oidc_authorizations = flow->context->oidc_authorizations;

        if (flow->now.uptime < authorization->next_try_at)
                return be_patient(flow, authorization);
        TRY(flow_need_provider(flow));
        if (!oidc_authorizations_claim(oidc_authorizations, id, flow->now.uptime, authorization))
                return be_patient(flow, authorization);

        Verdict verdict = ask_for_tokens(flow, provider, authorization, code);
        /* From the answer on, which may have been long in coming. */
        if (verdict == VERDICT_PENDING)
                authorization->next_try_at = clock_uptime() + authorization->interval;
        if (verdict == VERDICT_OK || verdict == VERDICT_PENDING)
                oidc_authorizations_update(oidc_authorizations, authorization);
        else
                oidc_authorizations_remove(oidc_authorizations, id);
        return verdict == VERDICT_PENDING ? be_patient(flow, authorization) : verdict;
}

static Verdict find_own(Flow *flow, const char *id, OidcAuthorization *ret, const Provider **ret_provider) {
        if (!oidc_authorizations_find(flow->context->oidc_authorizations, id, flow->now.uptime, ret) ||
            ret->uid != flow->caller.uid)
                return VERDICT_UNKNOWN_ATTEMPT;

        /* The configuration may have been reloaded since. */
        *ret_provider = provider_find(&flow->context->config->relay, ret->provider);
        return *ret_provider && streq((*ret_provider)->issuer, ret->issuer) ? VERDICT_OK
                                                                            : VERDICT_UNKNOWN_ATTEMPT;
}

Verdict openid_resume(Flow *flow, const char *id, const Callback *callback, OidcAuthorization *ret,
                      const Provider **ret_provider) {
        TRY(rate_limit_refusal(flow, LIMIT_REFUSED_TOKENS, find_own(flow, id, ret, ret_provider)));
        TRY(check_callback(flow, *ret_provider, ret, callback));
        return isempty(ret->identity.subject) ? take_turn(flow, *ret_provider, id, callback->code, ret)
                                              : VERDICT_OK;
}

Verdict openid_end(Flow *flow, const OidcAuthorization *authorization) {
        return oidc_authorizations_remove(flow->context->oidc_authorizations, authorization->id)
                       ? VERDICT_OK
                       : VERDICT_UNKNOWN_ATTEMPT;
}
