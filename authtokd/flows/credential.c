#include "authtokd/flows/credential.h"

#include "authtokd/flows/access-token.h"
#include "authtokd/flows/networks.h"

static Verdict check_claims(Flow *flow, const Token *token, const Credential *found, json_t **ret_claims) {
        json_auto_t *claims = NULL;

        TRY(access_token_read(flow, token->text, found, &claims));
        /* The store forgets a token once it has expired. */
        if (!found)
                return json_number(claims, "exp") <= flow->now.wall / SECOND ? VERDICT_TOKEN_EXPIRED
                                                                             : VERDICT_UNKNOWN_TOKEN;
        if (!streq(json_text(claims, "aud"), flow->realm->host_audience))
                return VERDICT_WRONG_AUDIENCE;

        if (ret_claims)
                *ret_claims = TAKE(claims);
        return VERDICT_OK;
}

Verdict credential_find(Flow *flow, const char *secret, Credential *ret, json_t **ret_claims) {
        _cleanup_(token_wipe) Token token;

        TRY(flow_check_length(flow, "token", secret, TOKEN_MAX));
        if (token_parse(secret, &token) == TOKEN_NONE)
                return VERDICT_MALFORMED_TOKEN;

        Digest digest = digest_of(token.text);
        Verdict verdict = store_find_credential(flow->store, &digest, ret);
        if (verdict == VERDICT_OK) {
                flow_audit_session(flow, &ret->session);
                if (isempty(flow->report.audit.user))
                        flow_audit_user(flow, ret->user.name);
        }

        if (token.kind != TOKEN_ACCESS || verdict == VERDICT_FAULT)
                return verdict;
        return check_claims(flow, &token, verdict == VERDICT_OK ? ret : NULL, ret_claims);
}

Verdict session_check_standing(const SessionRecord *session, const UserRecord *user) {
        if (user->disabled)
                return VERDICT_USER_DISABLED;
        return session->revoked_at != 0 ? VERDICT_SESSION_REVOKED : VERDICT_OK;
}

Verdict credential_check(Flow *flow, const Credential *credential) {
        const SessionRecord *session = &credential->session;

        TRY(session_check_standing(session, &credential->user));
        if (credential->token.expires_at <= flow->now.steady)
                return VERDICT_TOKEN_EXPIRED;
        if (session->uses_left == 0)
                return VERDICT_USED_UP;
        if (!networks_allow(session->networks, flow->caller.address))
                return VERDICT_ADDRESS_NOT_ALLOWED;
        return VERDICT_OK;
}
