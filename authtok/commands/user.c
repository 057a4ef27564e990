#include <stdio.h>

#include "authtok/client.h"
#include "authtok/commands.h"
#include "authtok/commands/revocation.h"
#include "authtok/output.h"

static void print_done(const Invocation *invocation, const char *done) {
        json_auto_t *name = json_string(invocation->arguments[0]);

        if (!invocation->json)
                printf("%s %s.\n", done, output_format(name, FORMAT_PLAIN).text);
}

static Status change(Invocation *invocation, const char *method, const char *done) {
        json_auto_t *user = NULL;

        TRY(client_admin(method, invocation->arguments[0], invocation->options, &user));
        print_done(invocation, done);
        return invocation->json ? output_json(user) : STATUS_DONE;
}

static Status shut_out(Invocation *invocation, const char *method, const char *done) {
        json_auto_t *revocation = NULL;

        TRY(client_admin(method, invocation->arguments[0], invocation->options, &revocation));
        print_done(invocation, done);
        return revocation_report(invocation, revocation);
}

static Status run_add(Invocation *invocation) {
        return change(invocation, "AddUser", "Added");
}

static Status run_enable(Invocation *invocation) {
        return change(invocation, "EnableUser", "Enabled");
}

static Status run_disable(Invocation *invocation) {
        return shut_out(invocation, "DisableUser", "Disabled");
}

static Status run_remove(Invocation *invocation) {
        return shut_out(invocation, "RemoveUser", "Removed");
}

static Status run_list(Invocation *invocation) {
        json_auto_t *users = NULL;

        TRY(client_list("ListUsers", invocation->options, (Paging){ "after", "name" }, &users));
        return output_table(invocation, users,
                            FIELDS({ "NAME", "name" }, { "UID", "uid", .if_missing = "-" },
                                   { "DISABLED", "disabled" },
                                   { "CREATED", "created_at", FORMAT_RELATIVE_TIME }, { "EMAIL", "email" },
                                   { "ROLES", "roles" }),
                            "No users. \"authtok issue USER\" makes the first.");
}

static Status run_show(Invocation *invocation) {
        json_auto_t *user = NULL;

        TRY(client_admin("GetUser", invocation->arguments[0], invocation->options, &user));
        return output_details(
                invocation, user,
                FIELDS({ "Name", "name" }, { "ID", "id" }, { "Email", "email" }, { "Roles", "roles" },
                       { "Unix uid", "uid" }, { "Binding", "binding" }, { "Disabled", "disabled" },
                       { "Created", "created_at", FORMAT_RELATIVE_TIME }, { "Sessions", "sessions" }));
}

const Command command_user_add = {
        "user add",
        "NAME",
        "Add a user, bound to the Unix account of that name",
        1,
        1,
        run_add,
        FLAGS({ "email", "ADDRESS", FLAG_TEXT, "email", "The user's email address" },
              { "role", "ROLE", FLAG_LIST, "roles", "Give a role; may be repeated" },
              { "no-login", NULL, FLAG_FALSE, "login", "Bind no Unix account: for applications only" }),
};
const Command command_user_list = { "user list", "", "List the users", 0, 0, run_list };
const Command command_user_show = { "user show", "NAME", "Show one user", 1, 1, run_show };
const Command command_user_disable = {
        "user disable", "NAME", "Revoke a user's sessions, and allow no new ones", 1, 1, run_disable
};
const Command command_user_enable = { "user enable", "NAME", "Allow a disabled user new sessions", 1, 1,
                                      run_enable };
const Command command_user_remove = {
        "user remove", "NAME", "Delete a user and their sessions, but not the Unix account", 1, 1, run_remove
};
