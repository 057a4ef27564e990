#include "authtokd/doors/bus/method.h"

#include <inttypes.h>

#include "authtokd/doors/bus/guests.h"
#include "authtokd/doors/bus/views.h"
#include "authtokd/flows/admin/status.h"
#include "authtokd/flows/pam/explain.h"

static json_t *view_figures(const Figures *figures) {
        const Census *census = &figures->census;

        return json_pack("{sI sI sI sI sI sI sI sI sI sI}", "users", (json_int_t) census->users,
                         "disabled_users", (json_int_t) census->disabled_users, "locked_users",
                         (json_int_t) census->locked_users, "sessions", (json_int_t) census->sessions,
                         "logins", (json_int_t) figures->logins, "recent_reuses", (json_int_t) census->alarms,
                         "last_reuse_at", (json_int_t) (census->last_alarm_at / SECOND), "open_guests",
                         (json_int_t) figures->guests[GUEST_OPEN] + figures->guests[GUEST_OPENING],
                         "closing_guests", (json_int_t) figures->guests[GUEST_CLOSING], "closed_guests",
                         (json_int_t) figures->guests[GUEST_CLOSED]);
}

/* An empty array would go out with the type of one of strings. */
static json_t *with_rows(json_t *view, const char *key, json_t *rows) {
        if (!rows || json_array_size(rows) > 0)
                return view_with(view, key, rows);
        json_decref(rows);
        return view;
}

/* A NULL key leaves that column out. */
static json_t *view_tallies(const Tallies *tallies, const char *name, const char *first, const char *second) {
        json_auto_t *rows = json_array();

        for (const Tally *tally = tallies->rows; tally < tallies->rows + tallies->count; tally++) {
                json_t *row = name ? view_with_text(json_object(), name, tally->name) : json_object();

                row = view_with(row, first, json_integer(tally->first));
                if (json_array_append_new(rows, second ? view_with(row, second, json_integer(tally->second))
                                                       : row) < 0)
                        return NULL;
        }
        return TAKE(rows);
}

Verdict method_get_status(Flow *flow, const json_t *arguments, json_t **ret) {
        json_auto_t *alarms = json_array(), *guests = json_array();
        Overview overview;

        TRY(options_read(flow, arguments, NO_OPTIONS));
        TRY(flow_overview(flow, &overview, listing_add_audit, &(Listing){ flow, alarms }));
        TRY(overview_visit_guests(flow, listing_add_guest, &(Listing){ flow, guests }));
        for (Tally *lock = overview.locks.rows; lock < overview.locks.rows + overview.locks.count; lock++)
                lock->first = clock_to_wall(&flow->now, lock->first) / SECOND;

        json_t *view = with_rows(view_figures(&overview.figures), "reuses", TAKE(alarms));
        view = with_rows(view, "guests", TAKE(guests));
        view = with_rows(view, "by_user", view_tallies(&overview.users, "name", "sessions", "logins"));
        view = with_rows(view, "locked", view_tallies(&overview.locks, "name", "locked_until", NULL));
        view = with_rows(view, "hours", view_tallies(&overview.hours, NULL, "ok", "refused"));
        return result(with_rows(view, "failing_origins",
                                view_tallies(&overview.origins, "origin", "refused", NULL)),
                      ret);
}

static json_t *view_counts(const Counts *counts) {
        json_t *within = json_object();

        for (size_t i = 0; i < N_BUCKETS; i++) {
                char bound[24];

                snprintf(bound, sizeof bound, "%" PRIi64, metrics_bounds[i]);
                within = view_with(within, bound, json_integer(counts->within[i]));
        }
        return json_pack("{so sI sI sI sI}", "within_usec", within, "ok", (json_int_t) counts->ok, "refused",
                         (json_int_t) counts->refused, "error", (json_int_t) counts->failed, "total_usec",
                         (json_int_t) counts->total_time);
}

Verdict method_get_metrics(Flow *flow, const json_t *arguments, json_t **ret) {
        static const char *const names[N_METRIC_KINDS] = { [METRIC_TOKEN_AT_PROMPT] = "token_login",
                                                           [METRIC_PASSWORD] = "password_login",
                                                           [METRIC_VERIFY] = "verify",
                                                           [METRIC_REFRESH] = "refresh" };
        const Metrics *metrics = flow->context->metrics;
        Figures figures;

        TRY(options_read(flow, arguments, NO_OPTIONS));
        TRY(flow_figures(flow, &figures));

        json_t *view = view_with(view_figures(&figures), "reuses", json_integer(metrics->reuses));
        for (size_t metric = METRIC_NONE + 1; metric < N_METRIC_KINDS; metric++)
                view = view_with(view, names[metric], view_counts(&metrics->kinds[metric]));
        return result(view_with(view, "lockouts", json_integer(metrics->lockouts)), ret);
}

Verdict method_explain_token(Flow *flow, const json_t *arguments, json_t **ret) {
        ExplainRequest request = {
                .attempt = { .service = "", .user = "", .account_expiry_day = -1, .can_hand_over = true }
        };
        Explanation explanation;

        TRY(options_read(
                flow, arguments,
                OPTIONS({ "user", .text = &request.attempt.user },
                        { "service", .text = &request.attempt.service },
                        { "address", .text = &request.address }, { "locker", .flag = &request.locker },
                        { "caller", .text = &request.caller }, { "sshd", .flag = &request.is_sshd },
                        { "account_expiry", .number = &request.attempt.account_expiry_day, 0, INT32_MAX })));
        TRY(flow_explain(flow, &request, argument(arguments, 0), &explanation));

        json_t *view = json_pack("{sb}", "accepted", explanation.verdict == VERDICT_OK);
        view = view_with_text(view, "reason", verdict_info(explanation.verdict)->reason);
        view = view_with_text(view, "session_id", explanation.audit.session_id);
        /* That of a reuse tells of a revocation, and there was none. */
        return result(
                view_with_text(view, "detail",
                               explanation.verdict == VERDICT_TOKEN_REUSED ? NULL : explanation.audit.detail),
                ret);
}
