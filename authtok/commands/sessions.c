#include "authtok/client.h"
#include "authtok/commands.h"
#include "authtok/output.h"

static Status run(Invocation *invocation) {
        const json_t *user = json_object_get(invocation->options, "user");
        bool all_users = json_object_get(invocation->options, "all_users");
        json_auto_t *sessions = NULL;

        if (user && (all_users || json_string_length(user) == 0))
                return fail(STATUS_USAGE, "give either --user with a name, or --all-users");

        TRY(client_list("ListSessions", invocation->options, (Paging){ "after", "session_id" }, &sessions));
        return output_table(invocation, sessions,
                            FIELDS({ "ID", "session_id" }, { "USER", "user" }, { "KIND", "kind" },
                                   { "SCOPE", "scope" }, { "EXPIRES", "expires_at", FORMAT_RELATIVE_TIME },
                                   { "LAST USED", "last_used_at", FORMAT_RELATIVE_TIME, "never" },
                                   { "USES LEFT", "uses_left" }, { "FROM", "from" },
                                   { "AUDIENCE", "audience" }, { "LABEL", "label" }),
                            user || all_users ? "No sessions."
                                              : "You have no sessions. --all-users shows everybody's.");
}

const Command command_sessions = {
        "sessions",
        "",
        "List live sessions: your own, unless told otherwise",
        0,
        0,
        run,
        FLAGS({ "user", "USER", FLAG_TEXT, "user", "List this user's" },
              { "all-users", NULL, FLAG_TRUE, "all_users", "List everybody's" }),
};
