#include <stdio.h>

#include "authtok/bus/client.h"
#include "authtok/cli/input.h"
#include "authtok/commands/commands.h"
#include "authtok/pam/faillock.h"

static const Field user_fields[] = {
        { "Name", "name" },
        { "ID", "id" },
        { "Email", "email" },
        { "Email verified", "email_verified" },
        { "Links", "links" },
        { "Roles", "roles" },
        { "Permissions", "permissions" },
        { "Also allowed", "allow" },
        { "Unix uid", "uid" },
        { "Binding", "binding" },
        { "Guest", "guest_state" },
        { "Closes", "guest_until", FORMAT_RELATIVE_TIME },
        { "Groups", "guest_groups" },
        { "Password", "has_password" },
        { "Second factor", "has_totp" },
        { "Recovery codes", "recovery_codes" },
        { "Lockout ends", "locked_until", FORMAT_RELATIVE_TIME },
        { "Disabled", "disabled" },
        { "Created", "created_at", FORMAT_RELATIVE_TIME },
        { "Sessions", "sessions" },
        { "Code given", "second_factor" },
        { "Confined", "confined" },
        {},
};

/* A field names a member of the row itself. */
static void flatten_guest(const Invocation *invocation, json_t *user) {
        const json_t *guest = json_object_get(user, "guest");

        if (!guest || invocation->json)
                return;
        json_object_set(user, "guest_state", json_object_get(guest, "state"));
        json_object_set(user, "guest_until", json_object_get(guest, "until"));
        json_object_set(user, "guest_groups", json_object_get(guest, "groups"));
}

Status print_user(const Invocation *invocation, json_t *user) {
        json_auto_t *links = json_array();
        json_t *identity;
        size_t i;

        json_array_foreach(json_object_get(user, "identities"), i, identity)
                json_array_append_new(
                        links,
                        json_sprintf(
                                "%s:%s%s",
                                json_text(identity,
                                          json_object_get(identity, "provider") ? "provider" : "issuer"),
                                json_text(identity, json_object_get(identity, "email") ? "email" : "subject"),
                                json_is_true(json_object_get(identity, "awaited")) ? " (awaited)" : ""));
        if (!invocation->json && json_array_size(links) > 0)
                json_object_set(user, "links", links);
        if (!invocation->json && !json_object_get(user, "email"))
                json_object_del(user, "email_verified");
        if (!invocation->json && json_object_get(user, "recovery_codes_left"))
                json_object_set_new(
                        user, "recovery_codes",
                        json_sprintf("%jd left", (intmax_t) json_number(user, "recovery_codes_left")));
        flatten_guest(invocation, user);
        return output_details(invocation, user, user_fields);
}

static void print_done(const Invocation *invocation, const char *done) {
        json_auto_t *name = json_string(invocation->arguments[0]);

        if (!invocation->json)
                printf("%s %s.\n", done, output_format(name, FORMAT_PLAIN).text);
}

static Status change(Invocation *invocation, const char *method, const char *done) {
        json_auto_t *user = NULL;

        TRY(client_admin(method, invocation->arguments[0], invocation->options, &user));
        print_done(invocation, done);
        if (revocation_did_anything(user))
                return revocation_report(invocation, user);
        return invocation->json ? output_json(user) : STATUS_DONE;
}

static Status shut_out(Invocation *invocation, const char *method, const char *done,
                       Status (*report)(const Invocation *, const json_t *)) {
        json_auto_t *revocation = NULL;

        TRY(revocation_check(
                client_admin(method, invocation->arguments[0], invocation->options, &revocation)));
        print_done(invocation, done);
        return report(invocation, revocation);
}

static Status read_password_if_asked(Invocation *invocation) {
        SECRET(password);

        if (!invocation_take_flag(invocation, "stdin"))
                return STATUS_DONE;
        if (json_object_get(invocation->options, "password"))
                return fail(STATUS_USAGE, "give either --password-stdin or --no-password");
        TRY(input_new_password(&password));
        if (json_object_set_new(invocation->options, "password", json_string(password.text)) < 0)
                return fail(STATUS_REFUSED, "out of memory");
        return STATUS_DONE;
}

static Status run_add(Invocation *invocation) {
        TRY(read_password_if_asked(invocation));
        return change(invocation, "AddUser", "Added");
}

static Status run_set(Invocation *invocation) {
        if (json_object_size(invocation->options) == 0)
                return fail(STATUS_USAGE, "nothing to set: see \"authtok user set --help\"");
        TRY(read_password_if_asked(invocation));
        return change(invocation, "SetUser", "Changed");
}

static Status run_unlock(Invocation *invocation) {
        json_auto_t *user = NULL;

        TRY(client_admin("UnlockUser", invocation->arguments[0], invocation->options, &user));
        print_done(invocation, "Unlocked");
        if (json_object_get(user, "uid"))
                faillock_unlock(json_text(user, "name"));
        return invocation->json ? output_json(user) : STATUS_DONE;
}

static Status run_enable(Invocation *invocation) {
        return change(invocation, "EnableUser", "Enabled");
}

static Status run_disable(Invocation *invocation) {
        return shut_out(invocation, "DisableUser", "Disabled", revocation_report);
}

static Status run_remove(Invocation *invocation) {
        return shut_out(invocation, "RemoveUser", "Removed", removal_report);
}

static Status run_list(Invocation *invocation) {
        json_auto_t *users = NULL;

        TRY(client_list("ListUsers", invocation->options, (Paging){ "after", "name" }, &users));
        for (size_t i = 0; i < json_array_size(users); i++)
                flatten_guest(invocation, json_array_get(users, i));
        output_begin_paging(invocation);
        return output_table(invocation, users,
                            FIELDS({ "NAME", "name", .narrowest = 24 },
                                   { "UID", "uid", .if_missing = "-", .expendable = 2 },
                                   { "DISABLED", "disabled", .expendable = 1 },
                                   { "CREATED", "created_at", FORMAT_RELATIVE_TIME, .expendable = 5 },
                                   { "EMAIL", "email", .expendable = 3, .narrowest = 20 },
                                   { "ROLES", "roles", .expendable = 4, .narrowest = 10 },
                                   { "GUEST", "guest_state", .expendable = 1 }),
                            "No users. \"authtok issue USER\" makes the first.");
}

static Status run_show(Invocation *invocation) {
        json_auto_t *user = NULL;

        TRY(client_admin("GetUser", invocation->arguments[0], invocation->options, &user));
        return print_user(invocation, user);
}

// clang-format off
#define EMAIL_VERIFIED_FLAG { "email-verified", NULL, FLAG_TRUE, "email_verified", "Call the address verified, without mail" }
#define LINK_FLAG { "link", "LINK", FLAG_TEXT, "link", "PROVIDER:ADDRESS, whose owner may sign in as this user" }
// clang-format on

const Command command_user_add = {
        "user add",
        "NAME",
        "Add a user, bound to the Unix account of that name",
        1,
        1,
        run_add,
        FLAGS({ "email", "ADDRESS", FLAG_TEXT, "email", "The user's email address" }, EMAIL_VERIFIED_FLAG,
              LINK_FLAG, { "role", "ROLE", FLAG_LIST, "roles", "Give a role; may be repeated" },
              { "allow", "SCOPE", FLAG_LIST, "allow", "Let them also ask for this scope when they sign in" },
              PASSWORD_STDIN_FLAG,
              { "no-login", NULL, FLAG_FALSE, "login", "Bind no Unix account: for applications only" }),
};
const Command command_user_set = {
        "user set",
        "NAME",
        "Change a user",
        1,
        1,
        run_set,
        FLAGS({ "email", "ADDRESS", FLAG_TEXT, "email", "Set the email address; \"\" removes it" },
              EMAIL_VERIFIED_FLAG, LINK_FLAG,
              { "unlink", "PROVIDER", FLAG_TEXT, "unlink", "Remove the link to this provider" },
              { "role", "ROLE", FLAG_LIST, "roles", "Set the roles to those given; \"\" removes all" },
              { "add-role", "ROLE", FLAG_LIST, "add_roles", "Give a role" },
              { "remove-role", "ROLE", FLAG_LIST, "remove_roles", "Take a role away" },
              { "allow", "SCOPE", FLAG_LIST, "allow", "Set what they may also ask for when they sign in" },
              PASSWORD_STDIN_FLAG, { "no-password", NULL, FLAG_EMPTY, "password", "Remove the password" },
              { "no-totp", NULL, FLAG_TRUE, "no_totp", "Remove the second factor and its recovery codes" },
              { "login", NULL, FLAG_TRUE, "login",
                "Bind the Unix account; clears an openly registered user" },
              { "no-login", NULL, FLAG_FALSE, "login", "Unbind it" }),
};
const Command command_user_unlock = { "user unlock", "NAME", "End a lockout after wrong passwords", 1, 1,
                                      run_unlock };
const Command command_user_list = { "user list", "", "List the users", 0, 0, run_list, .pages = true };
const Command command_user_show = { "user show", "NAME", "Show one user", 1, 1, run_show };
const Command command_user_disable = {
        "user disable", "NAME", "Revoke a user's sessions, and allow no new ones", 1, 1, run_disable
};
const Command command_user_enable = { "user enable", "NAME", "Allow a disabled user new sessions", 1, 1,
                                      run_enable };
const Command command_user_remove = {
        "user remove", "NAME", "Delete a user; the Unix account too, if it is a guest's", 1, 1, run_remove
};
