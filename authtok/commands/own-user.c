/* Changing and deleting one's own user, with the password. */

#include "authtok/bus/second-factor.h"
#include "authtok/cli/input.h"
#include "authtok/commands/commands.h"
#include "authtok/credentials/sign-in.h"

static Status run_change_email(Invocation *invocation) {
        json_auto_t *before = NULL, *user = NULL;
        const char *email = invocation->arguments[0];
        SECRET(password);

        /* It is not echoed: it may be the password. */
        if (!strchr(email, '@'))
                return fail(STATUS_USAGE,
                            "that is not an email address; the password goes on standard input");
        TRY(sign_in_user(&before));
        TRY(input_password("authtok password: ", &password));
        TRY(second_factor_call(sign_in_try, "ChangeEmail", "sssa{sv}",
                               json_pack("[ss{}]", password.text, email), &user));
        if (invocation->json)
                return output_json(user);

        say("Your email is now %s.", json_text(user, "email"));
        if (!streq(json_text(user, "name"), json_text(before, "name")))
                say("Your name was the old address, so sign in as %s from now on.", json_text(user, "name"));
        if (!json_is_true(json_object_get(user, "email_verified")))
                notice("It is not verified. If this machine sends mail, a code is on its way: give it to "
                       "\"authtok verify-email\".");
        return STATUS_DONE;
}

static Status ask_whether_to_delete(const json_t *user) {
        bool yes;

        notice("This deletes the user %s, and ends all its sessions and the logins that they opened. It "
               "cannot be undone.%s",
               json_text(user, "name"), json_object_get(user, "uid") ? " The Unix account stays." : "");
        TRY(input_yes_or_no("Delete the user?", &yes));
        return yes ? STATUS_DONE : fail(STATUS_REFUSED, "nothing was deleted");
}

static Status run_unregister(Invocation *invocation) {
        json_auto_t *user = NULL;
        SECRET(password);

        TRY(sign_in_user(&user));
        if (!invocation_take_flag(invocation, "yes") && isatty(STDIN_FILENO))
                TRY(ask_whether_to_delete(user));
        TRY(input_password("authtok password: ", &password));
        TRY(second_factor_call(sign_in_try_last, "DeleteUser", "ssa{sv}", json_pack("[s{}]", password.text),
                               NULL));

        json_auto_t *result = json_pack("{ss sb}", "name", json_text(user, "name"), "deleted", true);
        if (invocation->json)
                return output_json(result);
        say("Deleted the user %s. You are signed out.", json_text(user, "name"));
        return STATUS_DONE;
}

const Command command_change_email = {
        "change-email",
        "EMAIL",
        "Change your email address",
        1,
        1,
        run_change_email,
        FLAGS(PASSWORD_AND_CODE_STDIN_FLAG),
};
const Command command_unregister = {
        "unregister",
        "",
        "Delete your own user, and end all its sessions",
        0,
        0,
        run_unregister,
        FLAGS(PASSWORD_AND_CODE_STDIN_FLAG, { "yes", NULL, FLAG_TRUE, "yes", "Do not ask whether to go on" }),
};
