#include <stdio.h>

#include "authtok/bus/client.h"
#include "authtok/cli/output.h"
#include "authtok/commands/commands.h"

/* A second table, since a session can have many. */
static Status print_logins(const Invocation *invocation, const json_t *sessions) {
        json_auto_t *rows = json_array();
        json_t *session, *login;
        size_t i, j;

        json_array_foreach(sessions, i, session)
                json_array_foreach(json_object_get(session, "logins"), j, login)
                        if (json_object_update_missing(login, session) < 0 ||
                            json_object_del(login, "logins") < 0 || json_array_append(rows, login) < 0)
                                return fail(STATUS_REFUSED, "out of memory");
        if (json_array_size(rows) == 0)
                return STATUS_DONE;

        puts("\nOpen logins:");
        return output_table(invocation, rows,
                            FIELDS({ "ID", "session_id" }, { "USER", "user" }, { "SERVICE", "service" },
                                   { "TERMINAL", "tty" }, { "REMOTE HOST", "remote_host" },
                                   { "OPENED", "created_at", FORMAT_RELATIVE_TIME }),
                            "");
}

static Status run(Invocation *invocation) {
        const json_t *user = json_object_get(invocation->options, "user");
        bool all_users = json_object_get(invocation->options, "all_users");
        json_auto_t *sessions = NULL;

        if (user && (all_users || json_string_length(user) == 0))
                return fail(STATUS_USAGE, "give either --user with a name, or --all-users");

        TRY(client_list("ListSessions", invocation->options, (Paging){ "after", "session_id" }, &sessions));
        TRY(output_table(invocation, sessions,
                         FIELDS({ "ID", "session_id" }, { "USER", "user" }, { "KIND", "kind" },
                                { "SCOPE", "scope" }, { "EXPIRES", "expires_at", FORMAT_RELATIVE_TIME },
                                { "LAST USED", "last_used_at", FORMAT_RELATIVE_TIME, .if_missing = "never" },
                                { "ENDED", "ended" }, { "USES LEFT", "uses_left" }, { "FROM", "from" },
                                { "AUDIENCE", "audience" }, { "LABEL", "label" }),
                         user || all_users ? "No sessions."
                                           : "You have no sessions. --all-users shows everybody's."));
        return invocation->json ? STATUS_DONE : print_logins(invocation, sessions);
}

const Command command_sessions = {
        "sessions",
        "",
        "List sessions and their open logins: your own, unless told otherwise",
        0,
        0,
        run,
        FLAGS({ "user", "USER", FLAG_TEXT, "user", "List this user's" },
              { "all-users", NULL, FLAG_TRUE, "all_users", "List everybody's" }),
};
