#include "authtokd/flows/session/refresh.h"

#include "authtokd/flows/core/rate-limit.h"
#include "authtokd/flows/session/credential.h"
#include "authtokd/flows/session/revoke.h"
#include "authtokd/flows/user/quota.h"

/* A reply can get lost. The next rotation, be it the retry or the successor's, ends the chance. */
static bool is_retry(const Flow *flow, const Credential *credential) {
        usec_t grace = flow->context->config->refresh_grace;

        return grace > 0 && digest_equal(&credential->token.digest, &credential->session.retriable) &&
               flow->now.steady - credential->token.retired_at <= grace;
}

Verdict refresh_check(Flow *flow, Transaction *transaction, Credential *credential) {
        Credential as_if_unspent = *credential;

        TRY(session_check_standing(&credential->session, &credential->user));
        if (credential->token.retired_at != 0 && !is_retry(flow, credential)) {
                flow_audit_detail(flow, "a token that %s spent came back from %s, so its session is revoked",
                                  credential->token.retired_by, flow->caller.origin);
                TRY(revoke_session(flow, &credential->session, &(Revocation){}));
                return flow_commit(flow, transaction, VERDICT_TOKEN_REUSED);
        }

        as_if_unspent.token.retired_at = 0;
        TRY(credential_check(flow, &as_if_unspent, 0));
        /* A retry that had to wait would come after the grace, and be taken for reuse. */
        return credential->token.retired_at != 0 ? VERDICT_OK
                                                 : quota_check(flow, &credential->session, &credential->user);
}

bool token_is_on_offer(const TokenRecord *token) {
        return !digest_equal(&token->predecessor, &(Digest){});
}

/* Whoever spends an offer has evidently got it, and those that led to it. The logins that made them may yet
 * be settled, and are then no reuse. */
static Verdict mark_offers_taken(Flow *flow, const TokenRecord *token) {
        Credential taken = { .token = *token };

        while (token_is_on_offer(&taken.token)) {
                Digest predecessor = taken.token.predecessor;

                taken.token.predecessor = (Digest){};
                TRY(store_update_token(flow->store, &taken.token));
                Verdict verdict = store_find_credential(flow->store, &predecessor, &taken);
                if (verdict != VERDICT_OK)
                        return verdict == VERDICT_UNKNOWN_TOKEN ? VERDICT_OK : verdict;
        }
        return VERDICT_OK;
}

Verdict refresh_spend(Flow *flow, const TokenRecord *token, SessionRecord *session) {
        if (token->retired_at != 0)
                flow_audit_detail(flow, "a retry of the token that %s spent", token->retired_by);

        session->retriable = token->retired_at == 0 ? token->digest : (Digest){};
        session->last_used_at = flow->now.wall;
        session->expires_at = grant_expiry(flow, session, flow->context->config->refresh_lifetime);
        TRY(mark_offers_taken(flow, token));
        TRY(store_retire_tokens(flow->store, session->id, &flow->now, flow->caller.origin));
        return store_update_session(flow->store, session);
}

static Verdict find(Flow *flow, const char *secret, Credential *ret) {
        TRY(credential_lookup(flow, secret, ret));
        return ret->token.kind == TOKEN_REFRESH ? VERDICT_OK : VERDICT_WRONG_KIND;
}

static Verdict refresh(Flow *flow, const char *secret, Grant *ret) {
        TRANSACTION(transaction);
        Credential credential;

        /* A flood of what was never issued does not get to trouble the writer. */
        if (flow->worker == WORKER_LOOP && rate_limit_is_flooding(flow))
                TRY(find(flow, secret, &credential));

        TRY(flow_begin(flow, &transaction));
        TRY(find(flow, secret, &credential));
        TRY(refresh_check(flow, &transaction, &credential));
        TRY(credential_check_binding(flow, &credential));

        ret->session = credential.session;
        ret->user = credential.user;
        TRY(quota_charge(flow, &ret->session, &ret->user));
        TRY(refresh_spend(flow, &credential.token, &ret->session));
        TRY(grant_add_token(flow, ret));
        TRY(grant_add_access(flow, ret));
        return flow_commit(flow, &transaction, VERDICT_OK);
}

Verdict flow_refresh(Flow *flow, const char *secret, Grant *ret) {
        flow_audit(flow, EVENT_REFRESH, NULL);
        flow->report.metric = METRIC_REFRESH;
        return rate_limit_refusal(flow, LIMIT_REFRESH_FAILURES, refresh(flow, secret, ret));
}
