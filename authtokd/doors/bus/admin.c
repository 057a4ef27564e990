/* The Admin interface, in which the caller's uid or polkit's word is the proof. */

#include "authtokd/doors/bus/guests.h"
#include "authtokd/doors/bus/method.h"
#include "authtokd/doors/bus/views.h"
#include "authtokd/flows/admin/keys.h"
#include "authtokd/flows/admin/users.h"
#include "authtokd/flows/core/networks.h"
#include "authtokd/flows/session/listings.h"
#include "common/protocol/bus-names.h"

#define LIMIT_OPTION(variable) \
        { "limit", .number = &(variable), 1, BUS_PAGE_MAX }

/* The words of a scope that name no group, so that a client can point out one that is misspelt. */
static json_t *view_services(const Flow *flow, const char *scope) {
        char services[SCOPE_SIZE] = "";

        FOREACH_WORD(word, scope)
                if (!groups_find(&flow->context->config->scopes, word.text))
                        WORDS_ADD(services, word.text);
        return json_from_words(services);
}

/* The services that a scope opens, and that only root may ask about. */
static json_t *view_without_caller(const Flow *flow, const char *scope) {
        const Config *config = flow->context->config;
        char services[2048] = "";

        FOREACH_WORD(word, scope)
                FOREACH_WORD(service, groups_find(&config->scopes, word.text) ?: word.text)
                        if (!groups_find(&config->callers, service.text))
                                WORDS_ADD(services, service.text);
        return json_from_words(services);
}

static Verdict issue(Flow *flow, const json_t *arguments, json_t **ret) {
        _cleanup_(grant_wipe) Grant grant;
        SessionArguments asked = {};
        GuestOptions guest = {};
        WordsOption groups = {};
        Opening opening;

        TRY(options_read(flow, arguments,
                         OPTIONS(SESSION_ARGUMENTS(asked), { "guest", .flag = &guest.guest },
                                 { "groups", .words = &groups }, { "keep_home", .flag = &guest.keep_home })));
        guest.groups = groups.words;
        TRY(flow_issue_and_open(flow, argument(arguments, 0), session_options_of(&asked), &guest, &grant,
                                &opening));

        json_t *view =
                view_with_text(view_session(flow, &grant.session, &grant.user), "token", grant.token.text);
        if (opening.guest.uid != 0)
                view = view_with(view, "guest", view_opening(&opening));
        view = view_with(view, "without_caller", view_without_caller(flow, grant.session.scope));
        return result(view_with(view, "services", view_services(flow, grant.session.scope)), ret);
}

static Verdict list_sessions(Flow *flow, const json_t *arguments, json_t **ret) {
        json_auto_t *views = json_array();
        Page page = { .limit = BUS_PAGE_MAX };
        const char *user = "";
        bool all_users = false;

        TRY(options_read(flow, arguments,
                         OPTIONS({ "user", .text = &user }, { "all_users", .flag = &all_users },
                                 { "after", .text = &page.after }, LIMIT_OPTION(page.limit))));
        if (all_users && !isempty(user))
                return flow_refuse(flow, VERDICT_INVALID_ARGUMENT, "ask for one user or for all, not both");
        TRY(flow_list_sessions(flow, all_users ? NULL : user, page, listing_add_session,
                               &(Listing){ flow, views }));
        return result(TAKE(views), ret);
}

static Verdict revocation_result(const Revocation *revocation, json_t **ret) {
        return result(json_pack("{sI}", "revoked", (json_int_t) revocation->n_sessions), ret);
}

typedef Verdict RevokingFlow(Flow *flow, const char *what, Revocation *ret);

// clang-format off
#define REVOCATION_OPTIONS(r) \
        { "keep_running", .flag = &(r).keep_running }, { "terminate_user", .flag = &(r).terminate_user }
// clang-format on

static Verdict revoke_by(RevokingFlow *revoke, Flow *flow, const json_t *arguments, json_t **ret) {
        Revocation revocation = {};

        TRY(options_read(flow, arguments, OPTIONS(REVOCATION_OPTIONS(revocation))));
        TRY(revoke(flow, argument(arguments, 0), &revocation));
        return revocation_result(&revocation, ret);
}

static Verdict shut_out_by(RevokingFlow *shut_out, Flow *flow, const json_t *arguments, json_t **ret) {
        TRY(options_read(flow, arguments, NO_OPTIONS));
        return revoke_by(shut_out, flow, arguments, ret);
}

static Verdict revoke_one(Flow *flow, const json_t *arguments, json_t **ret) {
        return revoke_by(flow_revoke_session, flow, arguments, ret);
}

static Verdict revoke_token(Flow *flow, const json_t *arguments, json_t **ret) {
        return revoke_by(flow_revoke_token, flow, arguments, ret);
}

static Verdict disable_user(Flow *flow, const json_t *arguments, json_t **ret) {
        return shut_out_by(flow_disable_user, flow, arguments, ret);
}

static Verdict remove_user(Flow *flow, const json_t *arguments, json_t **ret) {
        return shut_out_by(flow_remove_user, flow, arguments, ret);
}

static Verdict revoke_user(Flow *flow, const json_t *arguments, json_t **ret) {
        Revocation revocation = {};
        WordsOption keep = {};

        TRY(options_read(flow, arguments,
                         OPTIONS({ "keep", .words = &keep }, REVOCATION_OPTIONS(revocation))));
        TRY(flow_revoke_user(flow, argument(arguments, 0), keep.words, &revocation));
        return revocation_result(&revocation, ret);
}

typedef struct ChangeOptions {
        UserChanges changes;
        WordsOption roles, add_roles, remove_roles, allow;
        bool bind;
} ChangeOptions;

static Verdict read_changes(Flow *flow, const json_t *arguments, ChangeOptions *ret) {
        TRY(options_read(
                flow, arguments,
                OPTIONS({ "email", .text = &ret->changes.email },
                        { "email_verified", .flag = &ret->changes.email_verified },
                        { "password", .text = &ret->changes.password },
                        { "link", .text = &ret->changes.link }, { "unlink", .text = &ret->changes.unlink },
                        { "roles", .words = &ret->roles }, { "add_roles", .words = &ret->add_roles },
                        { "remove_roles", .words = &ret->remove_roles }, { "allow", .words = &ret->allow },
                        { "login", .flag = &ret->bind }, { "no_totp", .flag = &ret->changes.no_totp })));
        ret->changes.roles = ret->roles.words;
        ret->changes.add_roles = ret->add_roles.words;
        ret->changes.remove_roles = ret->remove_roles.words;
        ret->changes.extra_scope = ret->allow.words;
        ret->changes.bind = json_object_get(json_array_get(arguments, 1), "login") ? &ret->bind : NULL;
        return VERDICT_OK;
}

static Verdict add_user(Flow *flow, const json_t *arguments, json_t **ret) {
        ChangeOptions asked = {};
        UserRecord user;

        TRY(read_changes(flow, arguments, &asked));
        TRY(flow_add_user(flow, argument(arguments, 0), &asked.changes, &user));
        return result(view_user(flow, &user), ret);
}

static Verdict set_user(Flow *flow, const json_t *arguments, json_t **ret) {
        Revocation revocation = {};
        ChangeOptions asked = {};
        UserRecord user;

        TRY(read_changes(flow, arguments, &asked));
        TRY(flow_set_user(flow, argument(arguments, 0), &asked.changes, &user, &revocation));
        return result(view_with(view_user(flow, &user), "revoked", json_integer(revocation.n_sessions)), ret);
}

static Verdict listing_add_user(const UserRecord *user, void *userdata) {
        const Listing *listing = userdata;
        json_t *view = view_with_guest(view_user(listing->flow, user), listing->flow, user);

        return json_array_append_new(listing->views, view) == 0 ? VERDICT_OK : VERDICT_FAULT;
}

static Verdict list_users(Flow *flow, const json_t *arguments, json_t **ret) {
        json_auto_t *views = json_array();
        Page page = { .limit = BUS_PAGE_MAX };

        TRY(options_read(flow, arguments,
                         OPTIONS({ "after", .text = &page.after }, LIMIT_OPTION(page.limit))));
        TRY(flow_list_users(flow, page, listing_add_user, &(Listing){ flow, views }));
        return result(TAKE(views), ret);
}

static Verdict get_user(Flow *flow, const json_t *arguments, json_t **ret) {
        UserDetails details;

        TRY(options_read(flow, arguments, NO_OPTIONS));
        TRY(flow_get_user(flow, argument(arguments, 0), &details));

        json_t *view = view_with(view_user_in_full(flow, &details.user), "sessions",
                                 json_integer(details.n_sessions));
        const char *binding = details.binding == VERDICT_OK ? "ok" : verdict_info(details.binding)->reason;
        return result(view_with_guest(view_with_text(view, "binding", binding), flow, &details.user), ret);
}

typedef Verdict ChangingFlow(Flow *flow, const char *name, UserRecord *ret);

static Verdict change_by(ChangingFlow *change, Flow *flow, const json_t *arguments, json_t **ret) {
        UserRecord user;

        TRY(options_read(flow, arguments, NO_OPTIONS));
        TRY(change(flow, argument(arguments, 0), &user));
        return result(view_user(flow, &user), ret);
}

static Verdict enable_user(Flow *flow, const json_t *arguments, json_t **ret) {
        return change_by(flow_enable_user, flow, arguments, ret);
}

static Verdict unlock_user(Flow *flow, const json_t *arguments, json_t **ret) {
        return change_by(flow_unlock_user, flow, arguments, ret);
}

static Verdict keys_result(Flow *flow, json_t **ret) {
        json_auto_t *views = json_array();

        TRY(flow_list_keys(flow, listing_add_key, &(Listing){ flow, views }));
        return result(TAKE(views), ret);
}

static Verdict list_keys(Flow *flow, const json_t *arguments, json_t **ret) {
        TRY(options_read(flow, arguments, NO_OPTIONS));
        return keys_result(flow, ret);
}

static Verdict rotate_keys(Flow *flow, const json_t *arguments, json_t **ret) {
        bool drop_old = false;

        TRY(options_read(flow, arguments, OPTIONS({ "drop_old", .flag = &drop_old })));
        TRY(flow_rotate_keys(flow, drop_old));
        return keys_result(flow, ret);
}

static Verdict list_audit(Flow *flow, const json_t *arguments, json_t **ret) {
        json_auto_t *views = json_array();
        AuditFilter filter = { .before_id = INT64_MAX, .limit = BUS_PAGE_MAX };
        char address[ORIGIN_SIZE];

        TRY(options_read(flow, arguments,
                         OPTIONS({ "user", .text = &filter.user }, { "event", .text = &filter.event },
                                 { "origin", .text = &filter.origin }, { "reason", .text = &filter.reason },
                                 { "refused", .flag = &filter.only_refusals },
                                 { "since", .number = &filter.since, 0, INT64_MAX / SECOND },
                                 { "until", .number = &filter.until, 1, INT64_MAX / SECOND },
                                 { "after", .number = &filter.after_id, 0, INT64_MAX },
                                 { "before", .number = &filter.before_id, 1, INT64_MAX },
                                 LIMIT_OPTION(filter.limit))));
        if (filter.origin && address_normalize(filter.origin, address))
                filter.origin = address;
        filter.since *= SECOND;
        filter.until *= SECOND;
        TRY(flow_list_audit(flow, &filter, listing_add_audit, &(Listing){ flow, views }));
        return result(TAKE(views), ret);
}

static const Method methods[] = {
        { "Issue", "sa{sv}", "a{sv}", "user\0options\0session\0", issue },
        { "ListSessions", "a{sv}", "aa{sv}", "options\0sessions\0", list_sessions },
        { "RevokeSession", "sa{sv}", "a{sv}", "id\0options\0revocation\0", revoke_one },
        { "RevokeUserSessions", "sa{sv}", "a{sv}", "user\0options\0revocation\0", revoke_user },
        { "RevokeToken", "sa{sv}", "a{sv}", "token\0options\0revocation\0", revoke_token,
          .has_own_limit = true },
        { "AddUser", "sa{sv}", "a{sv}", "name\0options\0user\0", add_user },
        { "SetUser", "sa{sv}", "a{sv}", "name\0options\0user\0", set_user },
        { "ListUsers", "a{sv}", "aa{sv}", "options\0users\0", list_users },
        { "GetUser", "sa{sv}", "a{sv}", "name\0options\0user\0", get_user },
        { "DisableUser", "sa{sv}", "a{sv}", "name\0options\0revocation\0", disable_user },
        { "EnableUser", "sa{sv}", "a{sv}", "name\0options\0user\0", enable_user },
        { "UnlockUser", "sa{sv}", "a{sv}", "name\0options\0user\0", unlock_user },
        { "RemoveUser", "sa{sv}", "a{sv}", "name\0options\0revocation\0", remove_user },
        { "ListKeys", "a{sv}", "aa{sv}", "options\0keys\0", list_keys },
        { "RotateKeys", "a{sv}", "aa{sv}", "options\0keys\0", rotate_keys },
        { "ListAudit", "a{sv}", "aa{sv}", "options\0entries\0", list_audit },
        { "GetStatus", "a{sv}", "a{sv}", "options\0status\0", method_get_status },
        { "GetMetrics", "a{sv}", "a{sv}", "options\0metrics\0", method_get_metrics },
        { "ExplainToken", "sa{sv}", "a{sv}", "token\0options\0explanation\0", method_explain_token },
        { "MakeResetCode", "sa{sv}", "a{sv}", "name\0options\0code\0", method_make_reset_code },
        { "BeginImport", "a{sv}", "x", "options\0id\0", method_begin_import },
        { "ImportUsers", "xaa{sv}a{sv}", "a{sv}", "id\0rows\0options\0outcome\0", method_import_users,
          .bulk = true, .has_own_limit = true },
        { "CommitImport", "x", "a{sv}", "id\0outcome\0", method_commit_import },
        { "CancelImport", "x", "", "id\0", method_cancel_import },
        { "ListArchives", "a{sv}", "aa{sv}", "options\0archives\0", method_list_archives },
        { "RemoveArchive", "sa{sv}", "a{sv}", "id\0options\0archive\0", method_remove_archive },
        {},
};

const Interface admin_interface = { BUS_ADMIN, methods };
