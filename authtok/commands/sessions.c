#include <stdio.h>

#include "authtok/bus/client.h"
#include "authtok/cli/output.h"
#include "authtok/commands/commands.h"

static const Field fields[] = {
        { "ID", "session_id", FORMAT_SESSION_ID },
        { "USER", "user", .narrowest = 12 },
        { "KIND", "kind", .expendable = 9 },
        { "SCOPE", "scope", .expendable = 3, .narrowest = 11 },
        { "EXPIRES", "expires_at", FORMAT_RELATIVE_TIME, .expendable = 2 },
        { "LAST USED", "last_used_at", FORMAT_RELATIVE_TIME, .if_missing = "never", .expendable = 7 },
        { "ENDED", "ended", .expendable = 1 },
        { "USES LEFT", "uses_left", .expendable = 6 },
        { "FROM", "from", .expendable = 5, .narrowest = 15 },
        { "AUDIENCE", "audience", .expendable = 8, .narrowest = 10 },
        { "CONFINED", "confined", .expendable = 8 },
        { "TOTP", "second_factor", .expendable = 6 },
        { "LABEL", "label", .expendable = 4, .narrowest = 12 },
        {},
};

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
                            FIELDS({ "ID", "session_id", FORMAT_SESSION_ID },
                                   { "USER", "user", .narrowest = 12 },
                                   { "SERVICE", "service", .expendable = 1, .narrowest = 12 },
                                   { "TERMINAL", "tty", .expendable = 4, .narrowest = 8 },
                                   { "REMOTE HOST", "remote_host", .expendable = 2, .narrowest = 15 },
                                   { "OPENED", "created_at", FORMAT_RELATIVE_TIME, .expendable = 3 }),
                            "");
}

static Status run(Invocation *invocation) {
        const json_t *user = json_object_get(invocation->options, "user");
        bool all_users = json_object_get(invocation->options, "all_users");
        json_auto_t *sessions = NULL;

        if (user && (all_users || json_string_length(user) == 0))
                return fail(STATUS_USAGE, "give either --user with a name, or --all-users");

        TRY(client_list("ListSessions", invocation->options, (Paging){ "after", "session_id" }, &sessions));
        output_begin_paging(invocation);
        TRY(output_table(invocation, sessions, fields,
                         user || all_users ? "No sessions."
                                           : "You have no sessions. --all-users shows everybody's."));
        return invocation->json ? STATUS_DONE : print_logins(invocation, sessions);
}

const Command command_sessions = {
        "sessions",
        "",
        "List sessions and their open logins; by default your own",
        0,
        0,
        run,
        FLAGS({ "user", "USER", FLAG_TEXT, "user", "List this user's" },
              { "all-users", NULL, FLAG_TRUE, "all_users", "List everybody's" }),
        .pages = true,
};
