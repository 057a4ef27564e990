#include "authtokd/flows/session/grant.h"

#include "authtokd/flows/core/networks.h"
#include "authtokd/flows/session/access-token.h"
#include "authtokd/flows/user/scope.h"
#include "common/util/text.h"

static const char *const kind_names[] = {
        [TOKEN_LOGIN] = "login", [TOKEN_ACCESS] = "access", [TOKEN_REFRESH] = "refresh"
};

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
                           "\"%.64s\" is not a kind of token: choose login, access or refresh", name);
}

static Verdict set_audience(Flow *flow, const char *audience, SessionRecord *session) {
        TRY(flow_check_length(flow, "audience", audience, AUDIENCE_SIZE - 1));
        if (isempty(audience) || !text_is_printable(audience) || startswith(audience, "host:"))
                return flow_refuse(
                        flow, VERDICT_INVALID_ARGUMENT,
                        "an audience cannot be empty, hold control characters, or start with \"host:\"");
        if (session->kind == TOKEN_LOGIN)
                return flow_refuse(flow, VERDICT_INVALID_ARGUMENT,
                                   "a login token is for prompts, and has no audience");

        TEXT_COPY(audience, session->audience);
        return VERDICT_OK;
}

Verdict grant_draft(Flow *flow, const SessionOptions *options, TokenKind default_kind, Grant *ret) {
        const Config *config = flow->context->config;
        SessionRecord *session = &ret->session;

        *session = (SessionRecord){ .uses_left = options->uses ?: UNLIMITED_USES,
                                    .end_at_expiry = options->end_at_expiry };
        TRY(parse_kind(flow, options->kind ?: token_kind_name(default_kind), &session->kind));
        TRY(scope_parse(flow, options->scope, session->scope));
        if (options->networks)
                TRY(networks_parse(flow, options->networks, session->networks));
        if (options->audience)
                TRY(set_audience(flow, options->audience, session));
        TRY(flow_check_length(flow, "label", options->label, LABEL_MAX));
        TEXT_COPY(options->label, session->label);

        if (options->ttl_seconds > 0)
                session->deadline = flow->now.steady + options->ttl_seconds * SECOND;
        else if (session->kind != TOKEN_REFRESH)
                session->deadline =
                        flow->now.steady +
                        (session->kind == TOKEN_LOGIN ? config->login_lifetime : config->access_lifetime);
        return VERDICT_OK;
}

usec_t grant_expiry(const Flow *flow, const SessionRecord *session, usec_t lifetime) {
        usec_t expiry = flow->now.steady + lifetime;

        return session->deadline != 0 && session->deadline < expiry ? session->deadline : expiry;
}

static Verdict add(Flow *flow, const Grant *grant, int64_t kind, usec_t expires_at, Token *ret) {
        if (kind == TOKEN_LOGIN)
                secret_new_login_token(ret);
        else if (kind == TOKEN_REFRESH)
                secret_new_refresh_token(ret);
        else
                TRY(access_token_make(flow, &grant->session, &grant->user, expires_at, ret));

        TokenRecord record = { digest_of(ret->text), .kind = kind, .expires_at = expires_at };
        TEXT_COPY(grant->session.id, record.session_id);
        return store_add_token(flow->store, &record);
}

Verdict grant_add_token(Flow *flow, Grant *grant) {
        return add(flow, grant, grant->session.kind, grant->session.expires_at, &grant->token);
}

Verdict grant_add_access(Flow *flow, Grant *grant) {
        const Config *config = flow->context->config;
        usec_t lifetime = config->access_lifetime < config->refresh_lifetime ? config->access_lifetime
                                                                             : config->refresh_lifetime;

        grant->access_expires_at = grant_expiry(flow, &grant->session, lifetime);
        return add(flow, grant, TOKEN_ACCESS, grant->access_expires_at, &grant->access);
}

Verdict grant_open(Flow *flow, Grant *grant) {
        SessionRecord *session = &grant->session;

        /* By steady time, so that IDs sort by age even after the clock was set back. */
        uuid_new(flow->now.steady, session->id);
        TEXT_COPY(grant->user.id, session->user_id);
        TEXT_COPY(flow->caller.origin, session->origin);
        session->created_at = flow->now.wall;
        session->expires_at = session->kind == TOKEN_REFRESH
                                      ? grant_expiry(flow, session, flow->context->config->refresh_lifetime)
                                      : session->deadline;
        TRY(store_add_session(flow->store, session));
        TRY(grant_add_token(flow, grant));

        flow_audit_session(flow, session);
        flow_audit_detail(flow, "%s token for %s, valid %s", token_kind_name(session->kind),
                          isempty(session->audience) ? session->scope : session->audience,
                          duration_words(session->expires_at - flow->now.steady).text);
        return VERDICT_OK;
}
