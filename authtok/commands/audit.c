#include "authtok/bus/client.h"
#include "authtok/cli/output.h"
#include "authtok/commands/commands.h"

#define TABLE_LIMIT 50
#define FOLLOW_LIMIT 10
#define FOLLOW_POLL_USEC 250000
#define FOLLOW_RETRY_SECONDS 2

static const Field fields[] = {
        { "TIME", "time", FORMAT_LOCAL_TIME, .width = 19, .expendable = 1 },
        { "EVENT", "event", .width = 12 },
        { "RESULT", "reason", .if_missing = "ok", .width = 15 },
        { "USER", "user", .if_missing = "-", .width = 10, .narrowest = 10 },
        { "SERVICE", "service", .width = 7, .expendable = 3, .narrowest = 7 },
        { "ORIGIN", "origin", .width = 15, .expendable = 2, .narrowest = 15 },
        { "DETAIL", "detail", .width = 6, .expendable = 4, .narrowest = 12 },
        {},
};

/* The latest so many, or for 0 all; oldest first. */
static Status fetch(const Invocation *invocation, size_t limit, json_t **ret) {
        json_auto_t *options = json_copy(invocation->options), *newest_first = NULL, *entries = json_array();

        TRY(client_list("ListAudit", options, (Paging){ "before", "id", limit }, &newest_first));
        for (size_t i = json_array_size(newest_first); i > 0; i--)
                if (json_array_append(entries, json_array_get(newest_first, i - 1)) < 0)
                        return fail(STATUS_REFUSED, "out of memory");
        *ret = TAKE(entries);
        return STATUS_DONE;
}

/* Moves the option "after" past what it prints. */
static Status print_news(Invocation *invocation, size_t limit) {
        json_auto_t *entries = NULL;
        json_t *entry;
        size_t i;

        TRY(fetch(invocation, limit, &entries));
        json_array_foreach(entries, i, entry) {
                if (invocation->json)
                        TRY(output_json_line(entry));
                else
                        output_row(entry, fields);
                json_object_set(invocation->options, "after", json_object_get(entry, "id"));
        }
        return fflush(stdout) == 0 ? STATUS_DONE : fail(STATUS_REFUSED, "cannot write to standard output");
}

static Status follow(Invocation *invocation, size_t limit) {
        json_auto_t *no_filter = json_object(), *newest = NULL;

        if (json_object_get(invocation->options, "until"))
                return fail(STATUS_USAGE, "give either --follow or --until");

        TRY(fetch(&(Invocation){ .options = no_filter }, 1, &newest));
        if (!invocation->json)
                output_row(NULL, fields);
        TRY(print_news(invocation, limit));

        /* Else a filter that seldom matches would have the whole trail searched again and again. */
        json_t *last_id = json_object_get(json_array_get(newest, 0), "id");
        if (json_number(invocation->options, "after") < json_integer_value(last_id))
                json_object_set(invocation->options, "after", last_id);

        for (;;) {
                Status status = print_news(invocation, 0);

                if (status == STATUS_UNAVAILABLE) {
                        client_close();
                        sleep(FOLLOW_RETRY_SECONDS);
                } else
                        TRY(status);
                usleep(FOLLOW_POLL_USEC);
        }
}

static Status run(Invocation *invocation) {
        size_t asked = (size_t) json_number(invocation->options, "limit");
        bool bounded = asked > 0 || json_object_get(invocation->options, "since");
        json_auto_t *entries = NULL;

        if (invocation_take_flag(invocation, "follow"))
                return follow(invocation, bounded ? asked : FOLLOW_LIMIT);

        size_t limit = bounded || invocation->json ? asked : TABLE_LIMIT;
        TRY(fetch(invocation, limit, &entries));
        output_begin_paging(invocation);
        if (limit != asked && json_array_size(entries) == limit)
                notice("These are the latest %zu entries. --limit or --since shows more.", limit);
        return output_table(invocation, entries, fields, "No entries.");
}

const Command command_audit = {
        "audit",
        "",
        "Show each decision with its reason, oldest first",
        0,
        0,
        run,
        FLAGS({ "user", "USER", FLAG_TEXT, "user", "Only about this user" },
              { "event", "EVENT", FLAG_TEXT, "event",
                "Only this event: authenticate, login, issue, revoke, ..." },
              { "origin", "ORIGIN", FLAG_TEXT, "origin", "Only from this address, or uid:N" },
              { "refused", NULL, FLAG_TRUE, "refused", "Only refusals" },
              { "reason", "REASON", FLAG_TEXT, "reason",
                "Only refusals for this reason, such as token-reused" },
              { "since", "TIME", FLAG_MOMENT, "since", "From then on: 2h, today, \"2030-01-31 14:30\"" },
              { "until", "TIME", FLAG_MOMENT, "until", "Before then" },
              { "limit", "N", FLAG_COUNT, "limit",
                "Only the latest N; a table shows " STRINGIFY(TABLE_LIMIT) " by default" },
              { "follow", NULL, FLAG_TRUE, "follow", "Go on showing new entries; in JSON, one a line" }),
        .pages = true,
};
