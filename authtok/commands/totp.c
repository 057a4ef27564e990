/* Turning one's own second factor on and off. */

#include "authtok/bus/second-factor.h"
#include "authtok/cli/input.h"
#include "authtok/cli/qr-code.h"
#include "authtok/cli/terminal.h"
#include "authtok/commands/commands.h"
#include "authtok/credentials/sign-in.h"
#include "common/util/duration.h"
#include "common/util/text.h"

#define IS_ON "your second factor is on already: to replace it, run \"authtok totp disable\" first"
#define IS_OFF "you have no second factor: \"authtok totp enable\" sets one up"

/* Before any prompt, so that nobody types a secret in vain. */
static Status require_state(bool on) {
        json_auto_t *user = NULL;

        TRY(sign_in_user(&user));
        if (json_is_true(json_object_get(user, "has_totp")) != on)
                return fail(STATUS_REFUSED, on ? IS_OFF : IS_ON);
        return STATUS_DONE;
}

/* Unlike say() and output_details(), it leaves no copy on the stack, and never breaks the line. */
static void print_secret(FILE *stream, const char *title, const char *text) {
        SECRET(escaped);

        fprintf(stream, "%s%s\n", title, TEXT_ESCAPE(text, escaped.text));
}

static void show_seed(FILE *stream, const json_t *seed) {
        notice("Add this to your authenticator app.");
        if (qr_code_draw(stream, json_text(seed, "uri"))) {
                print_secret(stream, "Scan it, or type the secret: ", json_text(seed, "secret"));
                return;
        }
        print_secret(stream, "Secret: ", json_text(seed, "secret"));
        print_secret(stream, "URI: ", json_text(seed, "uri"));
}

static Status confirm(const Invocation *invocation) {
        json_auto_t *result = NULL;
        json_t *code;
        size_t i;

        Status status = second_factor_send(sign_in_try, "ConfirmTotp", "Code from your app: ", &result);
        /* The daemon knows of no secret that is waiting for a code. */
        if (status == STATUS_USAGE)
                notice("To start, run \"authtok totp enable\".");
        TRY(status);

        json_object_set_new(result, "has_totp", json_true());
        if (invocation->json)
                return output_json(result);

        notice("Your second factor is on. These are your recovery codes:");
        json_array_foreach(json_object_get(result, "recovery_codes"), i, code)
                print_secret(stdout, "", strempty(json_string_value(code)));
        notice("Keep them in a safe place, away from the app. They are not shown again. If you lose the app, "
               "each works once in place of a code.");
        return STATUS_DONE;
}

/* A script cannot know the code before it has the secret, so it takes two runs. */
static Status hand_over(const Invocation *invocation, json_t *seed) {
        json_object_set_new(seed, "has_totp", json_false());
        if (invocation->json)
                return output_json(seed);
        show_seed(stdout, seed);
        notice("Your second factor is not on yet. Give a code to \"authtok totp confirm\" within %s.",
               duration_words(json_number(seed, "expires_in") * SECOND).text);
        return STATUS_DONE;
}

static Status run_enable(Invocation *invocation) {
        json_auto_t *seed = NULL;
        SECRET(password);

        invocation_take_flag(invocation, "stdin");
        TRY(require_state(false));
        TRY(input_password("authtok password: ", &password));
        TRY(sign_in_try("BeginTotp", "ssa{sv}", json_pack("[sO]", password.text, invocation->options), "",
                        &(Refusal){}, &seed));
        if (!isatty(STDIN_FILENO))
                return hand_over(invocation, seed);

        /* Output that is kept, or parsed, gets the recovery codes alone. */
        show_seed(invocation->json || !terminal_is_behind(stdout) ? stderr : stdout, seed);
        Status status = confirm(invocation);
        if (status == STATUS_REFUSED)
                notice("Your second factor is not on. Check the clock of the app's device, and run "
                       "\"authtok totp confirm\" to try again.");
        return status;
}

static Status run_confirm(Invocation *invocation) {
        TRY(require_state(false));
        return confirm(invocation);
}

static Status run_disable(Invocation *invocation) {
        json_auto_t *user = NULL;

        TRY(require_state(true));
        TRY(second_factor_send(sign_in_try, "DisableTotp", CODE_PROMPT, &user));
        if (invocation->json)
                return output_json(user);
        puts("Your second factor is off, and its recovery codes no longer work.");
        return STATUS_DONE;
}

const Command command_totp_enable = {
        "totp enable",
        "",
        "Set up an authenticator app as your second factor",
        0,
        0,
        run_enable,
        FLAGS(PASSWORD_STDIN_FLAG,
              { "issuer", "TEXT", FLAG_TEXT, "issuer", "What the app calls it; by default the host name" }),
};
const Command command_totp_confirm = {
        "totp confirm", "", "Finish setting it up, with a code from the app", 0, 0, run_confirm
};
const Command command_totp_disable = { "totp disable", "", "Turn your second factor off, with a code", 0, 0,
                                       run_disable };
