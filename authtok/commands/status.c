/* At its fullest this takes 24 lines. */

#include "authtok/bus/client.h"
#include "authtok/cli/output.h"
#include "authtok/commands/commands.h"
#include "common/protocol/bus-names.h"

#define USERS_SHOWN 5
#define LINE_WIDTH 80
#define NAME_WIDTH 26
#define ORIGIN_WIDTH 39

static Cell member(const json_t *object, const char *key, Format format) {
        return output_cut(output_format(json_object_get(object, key), format),
                          streq(key, "origin") ? ORIGIN_WIDTH : NAME_WIDTH);
}

static void print_alarms(const json_t *status) {
        intmax_t count = json_number(status, "recent_reuses");
        json_t *alarm;
        size_t i;

        if (count == 0) {
                printf("%sNo token was reused%s in the last 7 days.\n", colour(COLOUR_GOOD),
                       colour(COLOUR_NONE));
                return;
        }
        printf("%sALARM: %jd spent token%s came back%s in the last 7 days.\n", colour(COLOUR_BAD), count,
               plural(count), colour(COLOUR_NONE));
        json_array_foreach(json_object_get(status, "reuses"), i, alarm)
                printf("  %s, from %s, %s\n", member(alarm, "user", FORMAT_PLAIN).text,
                       member(alarm, "origin", FORMAT_PLAIN).text,
                       member(alarm, "time", FORMAT_RELATIVE_TIME).text);
        puts("  Both origins are in \"authtok audit --reason token-reused\".");
}

static Status print_users(const Invocation *invocation, const json_t *status) {
        intmax_t users = json_number(status, "users"), sessions = json_number(status, "sessions");
        intmax_t logins = json_number(status, "logins"), disabled = json_number(status, "disabled_users");
        json_t *rows = json_object_get(status, "by_user");
        bool cut = json_array_size(rows) > USERS_SHOWN;

        printf("\n%s%jd user%s (%jd disabled), %jd session%s, %jd open login%s%s\n", colour(COLOUR_BOLD),
               users, plural(users), disabled, sessions, plural(sessions), logins, plural(logins),
               colour(COLOUR_NONE));
        while (json_array_size(rows) > USERS_SHOWN)
                json_array_remove(rows, USERS_SHOWN);
        for (size_t i = 0; i < json_array_size(rows); i++)
                json_object_set_new(json_array_get(rows, i), "name",
                                    json_string(member(json_array_get(rows, i), "name", FORMAT_PLAIN).text));
        if (rows)
                TRY(output_table(invocation, rows,
                                 FIELDS({ "USER", "name", .narrowest = 8 }, { "SESSIONS", "sessions" },
                                        { "LOGINS", "logins" }),
                                 ""));
        if (cut)
                puts("The rest are in \"authtok sessions --all-users\".");
        return STATUS_DONE;
}

/* Each chart has a scale of its own, and any hour that had something shows. */
static void print_chart(const json_t *hours, const char *title, const char *key, Colour shade) {
        static const char *const bars[] = { "·", "▁", "▂", "▃", "▄", "▅", "▆", "▇", "█" };
        const intmax_t steps = (intmax_t) ELEMENTSOF(bars) - 1;
        intmax_t total = 0, peak = 1;
        json_t *hour;
        size_t i;

        json_array_foreach(hours, i, hour) {
                total += json_number(hour, key);
                peak = json_number(hour, key) > peak ? json_number(hour, key) : peak;
        }
        printf("%-10s%s", title, colour(shade));
        json_array_foreach(hours, i, hour)
                fputs(bars[(json_number(hour, key) * steps + peak - 1) / peak], stdout);
        printf("%s  %jd\n", colour(COLOUR_NONE), total);
}

/* Prints "name (figure)" for as many as fit on the line. */
static void print_list(const char *title, const json_t *rows, const char *name, const char *figure,
                       Format format, intmax_t total) {
        int room =
                LINE_WIDTH - printf("%-14s%s", title, rows ? "" : "nobody") - (int) strlen(" and 10000 more");
        intmax_t shown = 0;

        for (; shown < (intmax_t) json_array_size(rows); shown++) {
                const json_t *row = json_array_get(rows, (size_t) shown);
                char entry[256];

                room -= snprintf(entry, sizeof entry, "%s%s (%s%s)", shown > 0 ? ", " : "",
                                 member(row, name, FORMAT_PLAIN).text, format == FORMAT_PLAIN ? "" : "ends ",
                                 member(row, figure, format).text);
                if (room < 0 && shown > 0)
                        break;
                fputs(entry, stdout);
        }
        if (total > shown)
                printf(" and %jd more", total - shown);
        putchar('\n');
}

static Status run(Invocation *invocation) {
        json_auto_t *status = NULL;

        TRY(client_call(BUS_ADMIN, "GetStatus", "a{sv}", json_pack("[{}]"), &status));
        if (invocation->json)
                return output_json(status);

        print_alarms(status);
        TRY(print_users(invocation, status));
        printf("\n%s%-10s%-21s%s%s\n", colour(COLOUR_BOLD), "Last day", "24 h ago", "now",
               colour(COLOUR_NONE));
        print_chart(json_object_get(status, "hours"), "Sign-ins", "ok", COLOUR_GOOD);
        print_chart(json_object_get(status, "hours"), "Failures", "refused", COLOUR_WARNING);
        if (json_object_get(status, "guests"))
                print_list("Guests:", json_object_get(status, "guests"), "name", "state", FORMAT_PLAIN,
                           json_number(status, "open_guests") + json_number(status, "closing_guests") +
                                   json_number(status, "closed_guests"));
        else
                putchar('\n');
        print_list("Locked out:", json_object_get(status, "locked"), "name", "locked_until",
                   FORMAT_RELATIVE_TIME, json_number(status, "locked_users"));
        print_list("Failing most:", json_object_get(status, "failing_origins"), "origin", "refused",
                   FORMAT_PLAIN, 0);
        return STATUS_DONE;
}

const Command command_status = {
        "status", "", "Show alarms, users and the last day on one screen", 0, 0, run
};
