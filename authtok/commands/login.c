/* Getting a user, and signing in. */

#include <fcntl.h>
#include <pwd.h>
#include <stdio.h>

#include "authtok/bus/second-factor.h"
#include "authtok/cli/input.h"
#include "authtok/cli/output.h"
#include "authtok/commands/commands.h"
#include "authtok/credentials/sign-in.h"
#include "authtok/provider/provider.h"
#include "common/protocol/bus-names.h"
#include "common/util/duration.h"
#include "common/util/words.h"

static Status run_register(Invocation *invocation) {
        json_auto_t *flag = json_incref(json_object_get(invocation->options, "email")), *user = NULL;
        const char *email = json_string_value(flag) ?: invocation_argument(invocation, 0);
        SECRET(password);
        SECRET(typed);

        invocation_take_flag(invocation, "stdin");
        if (invocation_take_flag(invocation, "email") && invocation->n_arguments > 0)
                return fail(STATUS_USAGE, "the email is given twice");
        if (!email && !isatty(STDIN_FILENO))
                return fail(STATUS_USAGE, "\"register\" needs EMAIL: see \"authtok register --help\"");
        if (!email)
                TRY(input_line("Email: ", "email", &typed));
        TRY(input_new_password(&password));

        TRY(client_call(BUS_AUTH, "Register", "ssa{sv}",
                        json_pack("[ssO]", email ?: typed.text, password.text, invocation->options), &user));
        if (invocation->json)
                return output_json(user);
        printf("Registered %s. Sign in with \"authtok login\".\n",
               output_format(json_object_get(user, "name"), FORMAT_PLAIN).text);
        return STATUS_DONE;
}

static Status print_token(const Invocation *invocation, const json_t *grant) {
        if (invocation->json)
                return output_json(grant);
        puts(json_text(grant, json_object_get(grant, "token") ? "token" : "access_token"));
        notice("This token opens %s, and expires in %s.", json_text(grant, "scope"),
               duration_words(json_number(grant, "expires_in") * SECOND).text);
        return STATUS_DONE;
}

static void warn_of_saved_privilege(const SignIn *sign_in) {
        FOREACH_WORD(word, "sudo sudo-i su su-l polkit polkit-1")
                if (words_contain(json_text(sign_in->grant, "scope"), word.text))
                        notice("Warning: this sign-in opens %s, and any login as your uid can read it in %s. "
                               "\"authtok logout\" ends it.",
                               word.text, sign_in->cache.path);
}

/* Or "authtok logout" would leave it open, with whatever scope it has. */
static void end_replaced(const json_t *grant) {
        if (grant && client_call(BUS_AUTH, "Logout", "s", json_pack("[s]", json_text(grant, "refresh_token")),
                                 NULL) != STATUS_DONE)
                notice("Warning: your earlier sign-in may still be open: see \"authtok sessions\".");
}

static Status save(const Invocation *invocation, SignIn *sign_in, json_t *grant) {
        _cleanup_(closep) int fd = openat(sign_in->cache.folder, sign_in->cache.name, O_RDONLY | O_CLOEXEC);
        json_auto_t *replaced = fd < 0 ? NULL : json_load_whole(fd);

        TRY(sign_in_save(sign_in, grant));
        end_replaced(replaced);
        warn_of_saved_privilege(sign_in);

        json_auto_t *summary = sign_in_summary(sign_in);
        if (invocation->json)
                return output_json(summary);
        printf("Signed in as %s.\n", output_format(json_object_get(summary, "name"), FORMAT_PLAIN).text);
        return STATUS_DONE;
}

/* Before a session is opened that nobody would hold. It keeps no lock, since prompts may follow. */
static Status check_can_save(void) {
        SIGN_IN(sign_in);

        return sign_in_lock(&sign_in);
}

static Status get_grant_by_password(Invocation *invocation, bool saved, json_t **ret) {
        const char *name = invocation_argument(invocation, 0);
        const struct passwd *own = name ? NULL : getpwuid(getuid());
        SECRET(password);

        if (invocation_take_flag(invocation, "device"))
                return fail(STATUS_USAGE, "--device needs --provider");
        if (!name && !own)
                return fail(STATUS_USAGE, "your uid has no name: give NAME");
        TRY(input_password("authtok password: ", &password));

        json_auto_t *arguments =
                json_pack("[ssO]", own ? own->pw_name : name, password.text, invocation->options);
        if (saved)
                TRY(check_can_save());
        return second_factor_call(client_try, "Login", "ssa{sv}", TAKE(arguments), ret);
}

static Status get_grant_by_provider(Invocation *invocation, bool saved, json_t **ret) {
        json_auto_t *provider = json_incref(json_object_get(invocation->options, "provider"));
        bool device = invocation_take_flag(invocation, "device");

        if (saved)
                TRY(check_can_save());
        invocation_take_flag(invocation, "provider");
        return provider_sign_in(json_string_value(provider), invocation_argument(invocation, 0), device,
                                invocation->options, ret);
}

static Status run_login(Invocation *invocation) {
        const char *kind = json_text(invocation->options, "kind");
        bool saved = isempty(kind) || streq(kind, "refresh");
        json_auto_t *grant = NULL;
        SIGN_IN(sign_in);

        invocation_take_flag(invocation, "stdin");
        if (!json_object_get(invocation->options, "label"))
                json_object_set_new(invocation->options, "label", json_string("authtok login"));
        TRY((json_object_get(invocation->options, "provider")
                     ? get_grant_by_provider
                     : get_grant_by_password)(invocation, saved, &grant));
        if (!saved)
                return print_token(invocation, grant);
        TRY(sign_in_lock(&sign_in));
        return save(invocation, &sign_in, grant);
}

const Command command_register = {
        "register",
        "[EMAIL]",
        "Get a user with a password, where the configuration allows it",
        0,
        1,
        run_register,
        FLAGS({ "email", "ADDRESS", FLAG_TEXT, "email", "The same as EMAIL" },
              { "name", "NAME", FLAG_TEXT, "name", "The user's name, if not the email or your account's" },
              { "login", NULL, FLAG_TRUE, "login", "Bind the Unix account of that name" },
              PASSWORD_STDIN_FLAG),
};

const Command command_login = {
        "login",
        "[NAME]",
        "Sign in with a password, or through a provider",
        0,
        1,
        run_login,
        FLAGS(PASSWORD_AND_CODE_STDIN_FLAG,
              { "provider", "PROVIDER", FLAG_TEXT, "provider",
                "Sign in there; with NAME, link that user to the account" },
              { "device", NULL, FLAG_TRUE, "device", "With --provider: show a code, and open no browser" },
              { "for", "SCOPE", FLAG_LIST, "scope", "What it opens; su, sudo and polkit only if allowed" },
              { "kind", "KIND", FLAG_TEXT, "kind",
                "refresh (saved; the default), login or access (printed)" },
              { "ttl", "DURATION", FLAG_DURATION, "ttl", "When it ends at the latest" },
              { "uses", "N", FLAG_COUNT, "uses", "How many prompts it may answer" },
              { "audience", "NAME", FLAG_TEXT, "audience",
                "Make it for this application, and for no prompt" },
              { "confined", NULL, FLAG_TRUE, "confined",
                "Let it see and end only the sessions of its audience" },
              { "label", "TEXT", FLAG_TEXT, "label", "A note to show in listings" }),
};
