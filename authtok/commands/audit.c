#include "authtok/client.h"
#include "authtok/commands.h"
#include "authtok/output.h"

#define TABLE_LIMIT 50

static json_t *reversed(const json_t *array) {
        json_auto_t *result = json_array();

        for (size_t i = json_array_size(array); i > 0; i--)
                if (json_array_append(result, json_array_get(array, i - 1)) < 0)
                        return NULL;
        return TAKE(result);
}

static Status run(Invocation *invocation) {
        size_t asked = (size_t) json_number(invocation->options, "limit");
        size_t limit = asked > 0 || invocation->json ? asked : TABLE_LIMIT;
        json_auto_t *newest_first = NULL;

        TRY(client_list("ListAudit", invocation->options, (Paging){ "before", "id", limit }, &newest_first));
        json_auto_t *entries = reversed(newest_first);
        if (!entries)
                return fail(STATUS_REFUSED, "out of memory");

        if (limit != asked && json_array_size(entries) == limit)
                notice("These are the latest %zu entries. --limit shows more.", limit);
        return output_table(invocation, entries,
                            FIELDS({ "TIME", "time", FORMAT_LOCAL_TIME }, { "EVENT", "event" },
                                   { "RESULT", "reason", .if_missing = "ok" },
                                   { "USER", "user", .if_missing = "-" }, { "SERVICE", "service" },
                                   { "ORIGIN", "origin" }, { "DETAIL", "detail" }),
                            "No entries.");
}

const Command command_audit = {
        "audit",
        "",
        "Show each decision with its reason, oldest first",
        0,
        0,
        run,
        FLAGS({ "user", "USER", FLAG_TEXT, "user", "Only about this user" },
              { "limit", "N", FLAG_COUNT, "limit",
                "Only the latest N; a table shows " STRINGIFY(TABLE_LIMIT) " by default" }),
};
