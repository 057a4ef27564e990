#include "authtokd/doors/bus/views.h"

#include "authtokd/flows/session/access-token.h"
#include "authtokd/flows/session/resources.h"
#include "authtokd/flows/user/profile.h"
#include "common/token/short-id.h"

json_t *view_with(json_t *view, const char *key, json_t *value) {
        if (json_object_set_new(view, key, value) == 0)
                return view;
        json_decref(view);
        return NULL;
}

json_t *view_with_text(json_t *view, const char *key, const char *text) {
        return isempty(text) ? view : view_with(view, key, json_string(text));
}

static json_t *with_time(json_t *view, const char *key, usec_t wall) {
        return wall == 0 ? view : view_with(view, key, json_integer(wall / SECOND));
}

static json_t *with_count(json_t *view, const char *key, int64_t count) {
        return count < 0 ? view : view_with(view, key, json_integer(count));
}

json_t *view_user(const Flow *flow, const UserRecord *user) {
        json_t *view =
                json_pack("{ss ss sb}", "id", user->id, "name", user->name, "disabled", user->disabled);

        view = view_with_text(view, "email", user->email);
        view = view_with(view, "email_verified", json_boolean(user->email_verified));
        view = view_with(view, "roles", json_from_words(user->roles));
        view = view_with(view, "permissions", roles_permissions(flow->context->config, user->roles));
        if (!isempty(user->extra_scope))
                view = view_with(view, "allow", json_from_words(user->extra_scope));
        view = with_count(view, "uid", user->uid);
        view = view_with(view, "has_password", json_boolean(!isempty(user->password_hash)));
        view = view_with(view, "has_totp", json_boolean(user->has_totp));
        if (user->locked_until > flow->now.steady)
                view = with_time(view, "locked_until", clock_to_wall(&flow->now, user->locked_until));
        return with_time(view, "created_at", user->created_at);
}

json_t *view_session(const Flow *flow, const SessionRecord *session, const UserRecord *user) {
        json_t *view =
                json_pack("{ss ss ss ss}", "session_id", session->id, "short_id", short_id_of(session->id),
                          "user", user->name, "kind", token_kind_name(session->kind));

        view = view_with(view, "scope", json_from_words(session->scope));
        if (!isempty(session->networks))
                view = view_with(view, "from", json_from_words(session->networks));
        view = view_with(view, "signed_in", json_boolean(session->signed_in));
        if (session->end_at_expiry)
                view = view_with(view, "end_at_expiry", json_true());
        if (session->confined)
                view = view_with(view, "confined", json_true());
        if (session->second_factor)
                view = view_with(view, "second_factor", json_true());
        view = view_with_text(view, "audience", session->audience);
        view = view_with_text(view, "label", session->label);
        view = view_with_text(view, "origin", session->origin);
        view = with_count(view, "uses_left", session->uses_left);
        view = with_time(view, "created_at", session->created_at);
        view = with_time(view, "last_used_at", session->last_used_at);
        return with_time(view, "expires_at", clock_to_wall(&flow->now, session->expires_at));
}

json_t *view_grant(const Flow *flow, const Grant *grant) {
        const SessionRecord *session = &grant->session;
        bool refreshes = session->kind == TOKEN_REFRESH;
        usec_t expires_at = refreshes ? grant->access_expires_at : session->expires_at;

        json_t *view =
                json_pack("{ss ss sI ss ss}", session->kind == TOKEN_LOGIN ? "token" : "access_token",
                          refreshes ? grant->access.text : grant->token.text, "session_id", session->id,
                          "expires_in", (json_int_t) ((expires_at - flow->now.steady) / SECOND), "name",
                          grant->user.name, "scope", session->scope);
        if (!refreshes)
                return view;
        view = view_with_text(view, "refresh_token", grant->token.text);
        return with_count(view, "refresh_expires_in", (session->expires_at - flow->now.steady) / SECOND);
}

static json_t *view_audit(const AuditRecord *record) {
        json_t *view = json_pack("{sI sI ss ss}", "id", (json_int_t) record->id, "time",
                                 (json_int_t) (record->time / SECOND), "event", record->event, "outcome",
                                 isempty(record->reason) ? "ok" : "refused");

        view = view_with_text(view, "reason", record->reason);
        view = view_with_text(view, "user", record->user);
        view = view_with_text(view, "session_id", record->session_id);
        view = view_with_text(view, "service", record->service);
        view = view_with_text(view, "origin", record->origin);
        return view_with_text(view, "detail", record->detail);
}

json_t *view_claims(const Flow *flow, const Credential *credential, json_t *claims) {
        const SessionRecord *session = &credential->session;
        json_t *view = claims;

        if (!view) {
                view = json_pack("{ss ss ss ss ss}", "iss", flow->context->config->issuer, "sub",
                                 session->user_id, "aud", session_audience(flow, session), "sid", session->id,
                                 "scope", session->scope);
                view = with_time(view, "iat", session->created_at);
                view = with_time(view, "exp", clock_to_wall(&flow->now, credential->token.expires_at));
        }
        /* As they are now, so that a role that was taken away is gone at once. */
        if (!isempty(session->audience) && !claims_set_profile(flow, view, &credential->user)) {
                json_decref(view);
                return NULL;
        }
        view = view_with_text(view, "name", credential->user.name);
        view = view_with(view, "second_factor", json_boolean(session->second_factor));
        if (session->confined)
                view = view_with(view, "confined", json_true());
        view = view_with_text(view, "kind", token_kind_name(credential->token.kind));
        return with_count(view, "uses_left", session->uses_left);
}

static Verdict add(Listing *listing, json_t *view) {
        return json_array_append_new(listing->views, view) == 0 ? VERDICT_OK : VERDICT_FAULT;
}

static Verdict listing_add_identity(const IdentityRecord *identity, void *userdata) {
        Listing *listing = userdata;
        const RelayConfig *config = &listing->flow->context->config->relay;
        const Provider *provider = config->providers;

        while (provider < config->providers + config->n_providers &&
               !streq(provider->issuer, identity->issuer))
                provider++;

        json_t *view = json_pack("{ss sb}", "issuer", identity->issuer, "awaited", identity->awaited);
        view = view_with_text(view, "provider",
                              provider < config->providers + config->n_providers ? provider->name : "");
        view = view_with_text(view, "subject", identity->awaited ? "" : identity->subject);
        return add(listing, view_with_text(view, "email", identity->email));
}

json_t *view_user_in_full(const Flow *flow, const UserRecord *user) {
        json_auto_t *identities = json_array();
        int64_t n_recovery_codes = -1;

        if (user->has_totp &&
            store_count_recovery_codes(flow->store, user->id, &n_recovery_codes) != VERDICT_OK)
                return NULL;
        if (store_list_identities(flow->store, user->id, listing_add_identity,
                                  &(Listing){ flow, identities }) != VERDICT_OK)
                return NULL;
        json_t *view = with_count(view_user(flow, user), "recovery_codes_left", n_recovery_codes);
        return json_array_size(identities) > 0 ? view_with(view, "identities", TAKE(identities)) : view;
}

static json_t *view_login(const Resource *login) {
        json_t *view = json_pack("{ss si}", "service", login->service, "pid", process_id(login->id));

        view = view_with_text(view, "tty", login->tty);
        view = view_with_text(view, "remote_host", login->remote_host);
        view = view_with_text(view, "logind_session", login->logind_session);
        return with_time(view, "created_at", login->created_at);
}

static json_t *with_logins(json_t *view, const Flow *flow, const SessionRecord *session) {
        _cleanup_(freep) Resource *logins = NULL;
        json_auto_t *views = json_array();
        size_t count = 0;

        bool whole = logins_of(flow, session->id, &logins, &count) == VERDICT_OK;
        for (size_t i = 0; i < count; i++)
                whole = whole && json_array_append_new(views, view_login(&logins[i])) == 0;
        return whole && count == 0 ? view : view_with(view, "logins", whole ? TAKE(views) : NULL);
}

/* Why a session is listed for its logins alone. */
static const char *end_of(const Flow *flow, const SessionRecord *session) {
        if (session->revoked_at != 0)
                return "revoked";
        if (session->evicted_at != 0)
                return "evicted";
        if (session->expires_at <= flow->now.steady)
                return "expired";
        return session->uses_left == 0 ? "used-up" : NULL;
}

Verdict listing_add_session(const SessionRecord *session, const UserRecord *user, void *userdata) {
        Listing *listing = userdata;
        json_t *view = with_logins(view_session(listing->flow, session, user), listing->flow, session);

        view = view_with_text(view, "ended", end_of(listing->flow, session));
        if (!isempty(listing->current))
                view = view_with(view, "current", json_boolean(streq(session->id, listing->current)));
        return add(listing, view);
}

Verdict listing_add_key(const Key *key, void *listing) {
        json_t *view = json_pack("{ss ss sb}", "kid", key->id, "alg", key->algorithm->name, "signs",
                                 key->retires_at == 0);

        view = with_time(view, "created_at", key->created_at * SECOND);
        return add(listing, with_time(view, "retires_at", key->retires_at * SECOND));
}

Verdict listing_add_jwk(const Key *key, void *listing) {
        if (!key->algorithm->public_jwk)
                return VERDICT_OK;

        json_t *view = view_with_text(key->algorithm->public_jwk(key), "kid", key->id);
        return add(listing, view_with_text(view_with_text(view, "alg", key->algorithm->name), "use", "sig"));
}

Verdict listing_add_audit(const AuditRecord *record, void *listing) {
        return add(listing, view_audit(record));
}
