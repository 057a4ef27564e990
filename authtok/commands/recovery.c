/* The commands that ask for a code, or use one. */

#include "authtok/bus/client.h"
#include "authtok/cli/input.h"
#include "authtok/cli/output.h"
#include "authtok/commands/commands.h"
#include "common/protocol/bus-names.h"

#define TRIES_MAX 3

static Status request(const char *method, const char *email) {
        TRY(client_call(BUS_AUTH, method, "sa{sv}", json_pack("[s{}]", email), NULL));
        notice("If %s is a user's address and may get this mail, a code is on its way.", email);
        return STATUS_DONE;
}

/* On a terminal it asks for whatever it lacks. Elsewhere an email only asks for a code, and without one the
 * code is the first line of standard input. So the code may stay empty. */
static Status get_code(const Invocation *invocation, const char *method, Secret *ret) {
        const char *email = invocation_argument(invocation, 0);
        bool interactive = isatty(STDIN_FILENO);

        if (email && !strchr(email, '@'))
                return fail(STATUS_USAGE, "that is not an email address; a code goes on standard input");
        if (!email) {
                TRY(input_line("Your email, or the code if you have one: ", "code", ret));
                if (!interactive || !strchr(ret->text, '@'))
                        return STATUS_DONE;
        }

        TRY(request(method, email ?: ret->text));
        ret->text[0] = 0;
        return interactive ? input_line("Code: ", "code", ret) : STATUS_DONE;
}

static Status report(const Invocation *invocation, const char *key, bool done, const char *message) {
        json_auto_t *result = json_pack("{sb}", key, done);

        if (invocation->json)
                return output_json(result);
        if (done)
                puts(message);
        return STATUS_DONE;
}

/* A person gets to try again, since neither slip spends the code. */
static Status set_password(Secret *code) {
        Refusal refusal = { "PasswordRejected" };
        SECRET(password);

        for (int tries = isatty(STDIN_FILENO) ? TRIES_MAX : 1; tries > 0; tries--) {
                if (!streq(refusal.name, "PasswordRejected"))
                        TRY(input_line("Code: ", "code", code));
                else
                        TRY(input_new_password(&password));

                TRY(client_try("ResetPassword", "ss", json_pack("[ss]", code->text, password.text),
                               tries > 1 ? "PasswordRejected InvalidToken" : "", &refusal, NULL));
                if (isempty(refusal.name))
                        break;
                notice("%s", refusal.message);
        }
        return STATUS_DONE;
}

static Status run_reset(Invocation *invocation) {
        SECRET(code);

        TRY(get_code(invocation, "RequestPasswordResetWithOptions", &code));
        if (!isempty(code.text))
                TRY(set_password(&code));
        return report(
                invocation, "reset", !isempty(code.text),
                "The password is set, and all your sessions have ended. Sign in with \"authtok login\".");
}

static Status verify(const char *code) {
        Refusal refusal;
        SECRET(password);

        TRY(client_try("VerifyEmail", "sa{sv}", json_pack("[s{}]", code), "PasswordRequired", &refusal,
                       NULL));
        if (isempty(refusal.name))
                return STATUS_DONE;

        notice("%s", refusal.message);
        TRY(input_password("authtok password: ", &password));
        return client_call(BUS_AUTH, "VerifyEmail", "sa{sv}",
                           json_pack("[s{ss}]", code, "password", password.text), NULL);
}

static Status run_verify_email(Invocation *invocation) {
        SECRET(code);

        TRY(get_code(invocation, "RequestEmailVerification", &code));
        if (!isempty(code.text))
                TRY(verify(code.text));
        return report(invocation, "email_verified", !isempty(code.text), "The address is verified.");
}

static Status run_user_reset(Invocation *invocation) {
        json_auto_t *result = NULL;

        TRY(client_admin("MakeResetCode", invocation->arguments[0], invocation->options, &result));
        if (invocation->json)
                return output_json(result);
        puts(json_text(result, "code"));
        notice("With this code, \"authtok reset\" sets a new password for %s. It works once, and expires %s.",
               json_text(result, "user"),
               output_format(json_object_get(result, "expires_at"), FORMAT_RELATIVE_TIME).text);
        return STATUS_DONE;
}

const Command command_reset = { "reset", "[EMAIL]", "Set a forgotten password, with a mailed code",
                                0,       1,         run_reset };
const Command command_verify_email = {
        "verify-email", "[EMAIL]", "Verify your address, with a mailed code", 0, 1, run_verify_email
};
const Command command_user_reset = {
        "user reset", "NAME", "Print a code with which a user sets a new password", 1, 1, run_user_reset
};
