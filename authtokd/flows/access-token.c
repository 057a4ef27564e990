#include "authtokd/flows/access-token.h"

#include <errno.h>

#define JTI_SIZE 23 /* 132 bits. */

Verdict access_token_make(Flow *flow, const SessionRecord *session, usec_t expires_at, Token *ret) {
        char jti[JTI_SIZE];

        random_text(jti, sizeof jti);
        json_auto_t *claims = json_pack(
                "{ss ss ss ss ss sI sI ss}", "iss", flow->realm->config->issuer, "sub", session->user_id,
                "aud", flow->realm->host_audience, "sid", session->id, "jti", jti, "iat",
                (json_int_t) (flow->now.wall / SECOND), "exp",
                (json_int_t) (clock_to_wall(&flow->now, expires_at) / SECOND), "scope", session->scope);

        int r = keyring_sign(flow->realm->keyring, claims, ret);
        if (r == -E2BIG || (r == 0 && strlen(ret->text) > PROMPT_TOKEN_MAX))
                return flow_refuse(flow, VERDICT_INVALID_ARGUMENT,
                                   "the access token would not fit a prompt (%d bytes): shorten its scope",
                                   PROMPT_TOKEN_MAX);
        return r < 0 ? VERDICT_FAULT : VERDICT_OK;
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
        TRY((in_store ? keyring_has_key : keyring_verify)(flow->realm->keyring, &jws));

        json_auto_t *claims = jws_claims(&jws);
        if (!has_every_claim(claims))
                return VERDICT_MALFORMED_TOKEN;
        if (!streq(json_text(claims, "iss"), flow->realm->config->issuer))
                return VERDICT_WRONG_ISSUER;

        *ret_claims = TAKE(claims);
        return VERDICT_OK;
}
