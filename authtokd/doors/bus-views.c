#include "authtokd/doors/bus-views.h"

#include "authtokd/flows/grant.h"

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

json_t *view_user(const UserRecord *user) {
        json_t *view =
                json_pack("{ss ss sb}", "id", user->id, "name", user->name, "disabled", user->disabled);

        view = view_with_text(view, "email", user->email);
        view = view_with(view, "roles", json_from_words(user->roles));
        view = with_count(view, "uid", user->uid);
        return with_time(view, "created_at", user->created_at);
}

json_t *view_session(const Flow *flow, const SessionRecord *session, const UserRecord *user) {
        json_t *view = json_pack("{ss ss ss}", "session_id", session->id, "user", user->name, "kind",
                                 token_kind_name(session->kind));

        view = view_with(view, "scope", json_from_words(session->scope));
        if (!isempty(session->networks))
                view = view_with(view, "from", json_from_words(session->networks));
        view = view_with_text(view, "label", session->label);
        view = view_with_text(view, "origin", session->origin);
        view = with_count(view, "uses_left", session->uses_left);
        view = with_time(view, "created_at", session->created_at);
        view = with_time(view, "last_used_at", session->last_used_at);
        return with_time(view, "expires_at", clock_to_wall(&flow->now, session->expires_at));
}

json_t *view_audit(const AuditRecord *record) {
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
                view = json_pack("{ss ss ss ss ss}", "iss", flow->realm->config->issuer, "sub",
                                 session->user_id, "aud", flow->realm->host_audience, "sid", session->id,
                                 "scope", session->scope);
                view = with_time(view, "iat", session->created_at);
                view = with_time(view, "exp", clock_to_wall(&flow->now, credential->token.expires_at));
        }
        view = view_with_text(view, "name", credential->user.name);
        view = view_with_text(view, "kind", token_kind_name(credential->token.kind));
        return with_count(view, "uses_left", session->uses_left);
}

static Verdict add(Listing *listing, json_t *view) {
        return json_array_append_new(listing->views, view) == 0 ? VERDICT_OK : VERDICT_FAULT;
}

Verdict listing_add_user(const UserRecord *user, void *listing) {
        return add(listing, view_user(user));
}

Verdict listing_add_session(const SessionRecord *session, const UserRecord *user, void *userdata) {
        Listing *listing = userdata;

        return add(listing, view_session(listing->flow, session, user));
}

Verdict listing_add_audit(const AuditRecord *record, void *listing) {
        return add(listing, view_audit(record));
}
