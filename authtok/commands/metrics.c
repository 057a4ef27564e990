/* Prometheus's text format. No label holds a caller's text. */

#include "authtok/bus/client.h"
#include "authtok/cli/output.h"
#include "authtok/commands/commands.h"
#include "common/protocol/bus-names.h"
#include "common/util/duration.h"

static const char *const results[] = { "ok", "refused", "error" };

static const struct {
        const char *key, *name, *label, *help; /* One without help goes on with the metric above. */
} operations[] = {
        { "token_login", "logins_total", "method=\"token\",",
          "Tokens given at a prompt, and authtok passwords given anywhere." },
        { "password_login", "logins_total", "method=\"password\"," },
        { "verify", "verifies_total", "", "Calls to Verify." },
        { "refresh", "refreshes_total", "", "Calls to Refresh." },
};

static const struct {
        const char *key, *name, *type, *help;
} figures[] = {
        { "reuses", "reuse_total", "counter", "Spent tokens that came back." },
        { "last_reuse_at", "last_reuse_timestamp_seconds", "gauge",
          "When a spent token last came back, or 0." },
        { "lockouts", "lockouts_total", "counter", "Passwords that were locked." },
        { "locked_users", "locked_users", "gauge", "Users whose password is locked now." },
        { "users", "users", "gauge", "Users, the disabled ones included." },
        { "sessions", "sessions", "gauge", "Live sessions." },
        { "logins", "open_logins", "gauge", "Open logins that a token opened." },
        { "open_guests", "open_guests", "gauge", "Guest accounts that are open." },
        { "closing_guests", "closing_guests", "gauge",
          "Guest accounts that should be closed, and are not yet." },
};

static void describe(const char *name, const char *type, const char *help) {
        printf("# HELP authtok_%s %s\n# TYPE authtok_%s %s\n", name, help, name, type);
}

static void print_histogram(const char *operation, json_t *counts) {
        const char *name = "authtok_request_duration_seconds", *bound;
        intmax_t total = 0;
        json_t *count;

        FOREACH_ELEMENT(result, results)
                total += json_number(counts, *result);

        json_object_foreach(json_object_get(counts, "within_usec"), bound, count)
                printf("%s_bucket{operation=\"%s\",le=\"%g\"} %jd\n", name, operation,
                       strtod(bound, NULL) / SECOND, (intmax_t) json_integer_value(count));
        printf("%s_bucket{operation=\"%s\",le=\"+Inf\"} %jd\n", name, operation, total);
        printf("%s_sum{operation=\"%s\"} %.6f\n", name, operation,
               (double) json_number(counts, "total_usec") / SECOND);
        printf("%s_count{operation=\"%s\"} %jd\n", name, operation, total);
}

static Status run(Invocation *invocation) {
        json_auto_t *metrics = NULL;

        TRY(client_call(BUS_ADMIN, "GetMetrics", "a{sv}", json_pack("[{}]"), &metrics));
        if (invocation->json)
                return output_json(metrics);

        FOREACH_ELEMENT(operation, operations) {
                if (operation->help)
                        describe(operation->name, "counter", operation->help);
                FOREACH_ELEMENT(result, results)
                        printf("authtok_%s{%sresult=\"%s\"} %jd\n", operation->name, operation->label,
                               *result,
                               (intmax_t) json_number(json_object_get(metrics, operation->key), *result));
        }
        FOREACH_ELEMENT(figure, figures) {
                describe(figure->name, figure->type, figure->help);
                printf("authtok_%s %jd\n", figure->name, (intmax_t) json_number(metrics, figure->key));
        }
        describe("request_duration_seconds", "histogram",
                 "From the daemon taking a request up to its answer.");
        FOREACH_ELEMENT(operation, operations)
                print_histogram(operation->key, json_object_get(metrics, operation->key));
        return STATUS_DONE;
}

const Command command_metrics = { "metrics", "", "Print figures for Prometheus", 0, 0, run };
