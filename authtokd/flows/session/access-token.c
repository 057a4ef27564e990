#include "authtokd/flows/session/access-token.h"

#include <errno.h>

#include "authtokd/flows/user/profile.h"

#define JTI_SIZE 23 /* 132 bits. */

const char *session_audience(const Flow *flow, const SessionRecord *session) {
        return isempty(session->audience) ? flow->context->host_audience : session->audience;
}

bool claims_set_profile(const Flow *flow, json_t *claims, const UserRecord *user) {
        json_object_del(claims, "email");
        return (isempty(user->email) ||
                json_object_set_new(claims, "email", json_string(user->email)) == 0) &&
               json_object_set_new(claims, "email_verified", json_boolean(user->email_verified)) == 0 &&
               json_object_set_new(claims, "roles", json_from_words(user->roles)) == 0 &&
               json_object_set_new(claims, "permissions",
                                   roles_permissions(flow->context->config, user->roles)) == 0;
}

static Verdict sign(Flow *flow, const json_t *claims, bool for_prompt, Token *ret) {
        const Algorithm *algorithm = algorithm_find(flow->context->config->algorithm);

        /* An RSA signature alone would take most of a prompt. */
        if (for_prompt && algorithm == &algorithm_rs256)
                algorithm = &algorithm_eddsa;

        int r = keyring_sign(flow->context->keyring, algorithm, claims, ret);
        if (for_prompt && r == 0 && strlen(ret->text) > PROMPT_TOKEN_MAX)
                return flow_refuse(flow, VERDICT_INVALID_ARGUMENT,
                                   "the access token would not fit a prompt (%d bytes): shorten its scope",
                                   PROMPT_TOKEN_MAX);
        if (r == -E2BIG)
                return flow_refuse(
                        flow, VERDICT_INVALID_ARGUMENT,
                        "the access token would be longer than %d bytes: the user has too many permissions",
                        TOKEN_MAX);
        return r < 0 ? VERDICT_FAULT : VERDICT_OK;
}

Verdict access_token_make(Flow *flow, const SessionRecord *session, const UserRecord *user, usec_t expires_at,
                          Token *ret) {
        bool for_prompt = isempty(session->audience);
        char jti[JTI_SIZE];

        random_text(jti, sizeof jti);
        json_auto_t *claims = json_pack(
                "{ss ss ss ss ss sI sI ss}", "iss", flow->context->config->issuer, "sub", user->id, "aud",
                session_audience(flow, session), "sid", session->id, "jti", jti, "iat",
                (json_int_t) (flow->now.wall / SECOND), "exp",
                (json_int_t) (clock_to_wall(&flow->now, expires_at) / SECOND), "scope", session->scope);
        if (!for_prompt && !claims_set_profile(flow, claims, user))
                return VERDICT_FAULT;
        return sign(flow, claims, for_prompt, ret);
}

static bool has_every_claim(const json_t *claims) {
        static const struct {
                const char *name;
                json_type type;
        } required[] = {
                { "iss", JSON_STRING },  { "sub", JSON_STRING },   { "aud", JSON_STRING },
                { "sid", JSON_STRING },  { "jti", JSON_STRING },   { "iat", JSON_INTEGER },
                { "exp", JSON_INTEGER }, { "scope", JSON_STRING },
        };

        FOREACH_ELEMENT(claim, required) {
                const json_t *value = json_object_get(claims, claim->name);

                if (!value || json_typeof(value) != claim->type)
                        return false;
        }
        return true;
}

Verdict access_token_read(Flow *flow, const char *text, bool in_store, json_t **ret_claims) {
        _cleanup_(jws_clear) Jws jws;

        if (!jws_parse(text, &jws))
                return VERDICT_MALFORMED_TOKEN;
        TRY((in_store ? keyring_has_key : keyring_verify)(flow->context->keyring, &jws));

        json_auto_t *claims = jws_claims(&jws);
        if (!has_every_claim(claims))
                return VERDICT_MALFORMED_TOKEN;
        if (!streq(json_text(claims, "iss"), flow->context->config->issuer))
                return VERDICT_WRONG_ISSUER;

        *ret_claims = TAKE(claims);
        return VERDICT_OK;
}
