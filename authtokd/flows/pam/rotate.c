#include "authtokd/flows/pam/rotate.h"

#include "authtokd/flows/session/credential.h"
#include "authtokd/flows/session/refresh.h"
#include "authtokd/flows/user/quota.h"
#include "common/token/rotation-answer.h"
#include "common/util/text.h"

/* Makes an offered token its session's only live one. */
static Verdict take_offer(Flow *flow, Transaction *transaction, Credential *offered) {
        TokenRecord *token = &offered->token;
        Credential predecessor;

        TRY(store_find_credential(flow->store, &token->predecessor, &predecessor));
        /* Another login with the same token was settled first, which makes this one a retry or a reuse. */
        if (token->retired_at != 0)
                TRY(refresh_check(flow, transaction, &predecessor));
        TRY(refresh_spend(flow, &predecessor.token, &offered->session));

        token->predecessor = (Digest){};
        token->retired_at = 0;
        token->retired_by[0] = 0;
        token->expires_at = offered->session.expires_at;
        return store_update_token(flow->store, token);
}

static Verdict add_own_successor(Flow *flow, TokenRecord *successor, Token *ret) {
        secret_new_refresh_token(ret);
        successor->digest = digest_of(ret->text);
        return store_add_token(flow->store, successor);
}

static Verdict add_clients_successor(Flow *flow, TokenRecord *successor, const RotationAnswer *rotation) {
        Credential known;

        if (!digest_parse(rotation->successor, &successor->digest) ||
            digest_equal(&successor->digest, &(Digest){}))
                return VERDICT_MALFORMED_TOKEN;

        Verdict verdict = store_find_credential(flow->store, &successor->digest, &known);
        if (verdict == VERDICT_UNKNOWN_TOKEN)
                return store_add_token(flow->store, successor);
        TRY(verdict);

        /* ssh gives the same answer to each method that it tries. */
        if (known.token.retired_at == 0 && digest_equal(&known.token.predecessor, &successor->predecessor))
                return VERDICT_OK;
        flow_audit_detail(flow, "the client named a successor that is not new");
        return VERDICT_CANNOT_ROTATE;
}

Verdict flow_offer(Flow *flow, const Attempt *attempt, const char *secret, Offer *ret) {
        TRANSACTION(transaction);
        _cleanup_(rotation_answer_wipe) RotationAnswer rotation;
        Credential credential;

        attempt_audit(flow, EVENT_ROTATE, attempt);
        if (!flow->caller.privileged)
                return VERDICT_CANNOT_ROTATE;
        TRY(flow_begin(flow, &transaction));
        TRY(attempt_check(flow, attempt, secret, &transaction, &credential));
        if (credential.token.kind != TOKEN_REFRESH)
                return VERDICT_WRONG_KIND;

        TokenRecord successor = { .kind = TOKEN_REFRESH,
                                  .expires_at = credential.session.expires_at,
                                  .predecessor = credential.token.digest };
        TEXT_COPY(credential.session.id, successor.session_id);
        ret->successor.text[0] = 0;
        TRY(rotation_answer_parse(secret, &rotation) ? add_clients_successor(flow, &successor, &rotation)
                                                     : add_own_successor(flow, &successor, &ret->successor));
        digest_format(&successor.digest, ret->digest);
        /* It is the offer that adds a row, whether or not it is ever settled. */
        TRY(quota_charge(flow, &credential.session, &credential.user));
        TRY(store_update_session(flow->store, &credential.session));

        flow_audit(flow, EVENT_NONE, NULL);
        return flow_commit(flow, &transaction, VERDICT_OK);
}

Verdict flow_settle(Flow *flow, const Attempt *attempt, const char *digest) {
        TRANSACTION(transaction);
        Credential offered;
        Digest parsed;

        attempt_audit(flow, EVENT_ROTATE, attempt);
        if (!flow->caller.privileged || !digest_parse(digest, &parsed))
                return VERDICT_CANNOT_ROTATE;
        TRY(flow_begin(flow, &transaction));
        TRY(store_find_credential(flow->store, &parsed, &offered));
        flow_audit_session(flow, &offered.session);
        TRY(session_check_standing(&offered.session, &offered.user));

        /* A client's next login may have spent the offer already. */
        if (token_is_on_offer(&offered.token))
                TRY(take_offer(flow, &transaction, &offered));

        if (offered.session.uses_left == 0)
                return VERDICT_USED_UP;
        offered.session.uses_left -= offered.session.uses_left != UNLIMITED_USES;
        TRY(store_update_session(flow->store, &offered.session));
        return flow_commit(flow, &transaction, VERDICT_OK);
}

Verdict flow_give_up(Flow *flow, const Attempt *attempt, const char *why) {
        attempt_audit(flow, EVENT_ROTATE, attempt);
        if (flow->caller.privileged)
                flow_audit_detail(flow, "%s; the token is not spent", why);
        return VERDICT_CANNOT_ROTATE;
}
