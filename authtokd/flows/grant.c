#include "authtokd/flows/grant.h"

#include "authtokd/flows/access-token.h"
#include "authtokd/flows/networks.h"
#include "authtokd/flows/scope.h"
#include "common/text.h"

static const char *const kind_names[] = { [TOKEN_LOGIN] = "login", [TOKEN_ACCESS] = "access" };

void grant_wipe(Grant *grant) {
        explicit_bzero(grant, sizeof *grant);
}

const char *token_kind_name(int64_t kind) {
        return kind > TOKEN_NONE && kind < (int64_t) ELEMENTSOF(kind_names) ? kind_names[kind] : "unknown";
}

static Verdict parse_kind(Flow *flow, const char *name, int64_t *ret) {
        for (*ret = TOKEN_LOGIN; *ret < (int64_t) ELEMENTSOF(kind_names); ++*ret)
                if (streq(kind_names[*ret], name))
                        return VERDICT_OK;
        return flow_refuse(flow, VERDICT_INVALID_ARGUMENT,
                           "\"%s\" is not a kind of token: choose login or access", name);
}

Verdict grant_draft(Flow *flow, const Terms *terms, Grant *ret) {
        const Config *config = flow->realm->config;
        SessionRecord *session = &ret->session;

        *session =
                (SessionRecord){ .created_at = flow->now.wall, .uses_left = terms->uses ?: UNLIMITED_USES };
        TRY(parse_kind(flow, terms->kind ?: "login", &session->kind));
        TRY(scope_parse(flow, terms->scope, session->scope));
        if (terms->networks)
                TRY(networks_parse(flow, terms->networks, session->networks));
        TRY(flow_check_length(flow, "label", terms->label, LABEL_MAX));
        TEXT_COPY(terms->label, session->label);
        TEXT_COPY(flow->caller.origin, session->origin);

        usec_t lifetime = session->kind == TOKEN_LOGIN ? config->login_lifetime : config->access_lifetime;
        session->expires_at =
                flow->now.steady + (terms->ttl_seconds > 0 ? terms->ttl_seconds * SECOND : lifetime);
        return VERDICT_OK;
}

Verdict grant_open(Flow *flow, Grant *grant) {
        SessionRecord *session = &grant->session;

        uuid_new(flow->now.wall, session->id);
        TEXT_COPY(grant->user.id, session->user_id);
        if (session->kind == TOKEN_LOGIN)
                secret_new_login_token(&grant->token);
        else
                TRY(access_token_make(flow, session, session->expires_at, &grant->token));

        TokenRecord record = { digest_of(grant->token.text), .kind = session->kind,
                               .expires_at = session->expires_at };
        TEXT_COPY(session->id, record.session_id);
        TRY(store_add_session(flow->store, session));
        TRY(store_add_token(flow->store, &record));

        flow_audit_session(flow, session);
        flow_audit_detail(flow, "%s token for %s, valid %s", token_kind_name(session->kind), session->scope,
                          duration_words(session->expires_at - flow->now.steady).text);
        return VERDICT_OK;
}
