#include "authtokd/flows/session/credential.h"

#include "authtokd/flows/core/networks.h"
#include "authtokd/flows/session/access-token.h"
#include "authtokd/flows/user/binding.h"

static Verdict look_up(Flow *flow, const char *secret, Token *ret_token, Credential *ret) {
        ret_token->kind = TOKEN_NONE;
        TRY(flow_check_length(flow, "token", secret, TOKEN_MAX));
        if (token_parse(secret, ret_token) == TOKEN_NONE)
                return VERDICT_MALFORMED_TOKEN;

        Digest digest = digest_of(ret_token->text);
        TRY(store_find_credential(flow->store, &digest, ret));
        /* A client chooses the digest of its successor, and could choose that of a JWT of its own making. */
        if (ret->token.kind != ret_token->kind)
                return VERDICT_UNKNOWN_TOKEN;

        flow_audit_session(flow, &ret->session);
        if (isempty(flow->report.audit.user))
                flow_audit_user(flow, ret->user.name);
        return VERDICT_OK;
}

Verdict credential_lookup(Flow *flow, const char *secret, Credential *ret) {
        _cleanup_(token_wipe) Token token;

        return look_up(flow, secret, &token, ret);
}

/* The store forgets a token once it has expired, and its holder should still learn that. */
static Verdict explain_unknown(Flow *flow, const Token *token) {
        json_auto_t *claims = NULL;

        TRY(access_token_read(flow, token->text, false, &claims));
        return json_number(claims, "exp") <= flow->now.wall / SECOND ? VERDICT_TOKEN_EXPIRED
                                                                     : VERDICT_UNKNOWN_TOKEN;
}

static Verdict check_claims(Flow *flow, const Token *token, const Credential *credential,
                            json_t **ret_claims) {
        json_auto_t *claims = NULL;

        Verdict verdict = access_token_read(flow, token->text, true, &claims);
        /* A key is dropped once its tokens have expired. */
        if (verdict == VERDICT_UNKNOWN_KEY && credential->token.expires_at <= flow->now.steady)
                return VERDICT_TOKEN_EXPIRED;
        TRY(verdict);
        if (!streq(json_text(claims, "aud"), session_audience(flow, &credential->session)))
                return VERDICT_WRONG_AUDIENCE;

        if (ret_claims)
                *ret_claims = TAKE(claims);
        return VERDICT_OK;
}

Verdict credential_find(Flow *flow, const char *secret, Credential *ret, json_t **ret_claims) {
        _cleanup_(token_wipe) Token token;
        Verdict verdict = look_up(flow, secret, &token, ret);

        if (token.kind == TOKEN_ACCESS && verdict == VERDICT_UNKNOWN_TOKEN)
                return explain_unknown(flow, &token);
        if (token.kind == TOKEN_ACCESS && verdict == VERDICT_OK)
                return check_claims(flow, &token, ret, ret_claims);
        return verdict;
}

Verdict session_check_standing(const SessionRecord *session, const UserRecord *user) {
        if (user->disabled)
                return VERDICT_USER_DISABLED;
        return session->revoked_at != 0 ? VERDICT_SESSION_REVOKED : VERDICT_OK;
}

Verdict credential_check(Flow *flow, const Credential *credential, usec_t skew) {
        const SessionRecord *session = &credential->session;
        const TokenRecord *token = &credential->token;

        TRY(session_check_standing(session, &credential->user));
        if (session->evicted_at != 0)
                return VERDICT_SESSION_EVICTED;
        if (token->expires_at + (token->kind == TOKEN_ACCESS ? skew : 0) <= flow->now.steady ||
            (session->deadline != 0 && session->deadline <= flow->now.steady))
                return VERDICT_TOKEN_EXPIRED;
        if (token->retired_at != 0)
                return VERDICT_TOKEN_REPLACED;
        if (session->uses_left == 0)
                return VERDICT_USED_UP;
        if (!networks_allow(session->networks, flow->caller.address))
                return VERDICT_ADDRESS_NOT_ALLOWED;
        return VERDICT_OK;
}

Verdict credential_check_binding(Flow *flow, const Credential *credential) {
        return credential->session.signed_in ? VERDICT_OK : binding_check(flow, &credential->user);
}

Verdict credential_of_bearer(Flow *flow, const char *secret, Credential *ret) {
        TRY(credential_find(flow, secret, ret, NULL));
        if (ret->token.kind != TOKEN_ACCESS)
                return VERDICT_WRONG_KIND;
        TRY(credential_check(flow, ret, flow->context->config->clock_skew));
        return credential_check_binding(flow, ret);
}
