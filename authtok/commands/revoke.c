#include "authtok/bus/client.h"
#include "authtok/cli/input.h"
#include "authtok/commands/commands.h"
#include "authtok/credentials/sign-in.h"
#include "common/util/words.h"

static Status revoke_token(Invocation *invocation, json_t **ret) {
        SECRET(token);

        TRY(input_token(&token));
        return revocation_check(client_admin("RevokeToken", token.text, invocation->options, ret));
}

/* A person can be using two: the one that opened this login, which the PAM module names, and their sign-in.
 */
static Status keep_current(Invocation *invocation) {
        char keep[256] = "";
        SIGN_IN(sign_in);

        TRY(sign_in_load(&sign_in));
        if (!WORDS_ADD_ALL(keep, strempty(getenv("AUTHTOK_SESSION"))) ||
            !WORDS_ADD_ALL(keep, json_text(sign_in.grant, "session_id")) ||
            json_object_set_new(invocation->options, "keep", json_string(keep)) < 0)
                return fail(STATUS_USAGE, "AUTHTOK_SESSION is not a session ID");
        if (isempty(keep))
                notice("No token opened this login and you are not signed in, so there is no session to keep.");
        return STATUS_DONE;
}

static Status run(Invocation *invocation) {
        json_auto_t *user = json_incref(json_object_get(invocation->options, "user")), *revocation = NULL;
        bool by_user = invocation_take_flag(invocation, "user"),
             all = invocation_take_flag(invocation, "all");
        bool by_token = invocation_take_flag(invocation, "token"),
             keep = invocation_take_flag(invocation, "keep");

        if (invocation->n_arguments + by_user + all + by_token != 1 ||
            (by_user && json_string_length(user) == 0))
                return fail(
                        STATUS_USAGE,
                        "give one of: a session ID, --user with a name, --all, --token-stdin. \"authtok sessions --all-users\" lists the IDs");
        if (json_object_get(invocation->options, "keep_running") &&
            json_object_get(invocation->options, "terminate_user"))
                return fail(STATUS_USAGE, "give either --keep-running or --terminate-user");
        if (keep && !all)
                return fail(STATUS_USAGE, "--keep-current goes with --all");
        if (keep)
                TRY(keep_current(invocation));

        if (by_token)
                TRY(revoke_token(invocation, &revocation));
        else if (by_user || all)
                TRY(revocation_check(client_admin("RevokeUserSessions", strempty(json_string_value(user)),
                                                  invocation->options, &revocation)));
        else
                TRY(revocation_check(client_admin("RevokeSession", invocation->arguments[0],
                                                  invocation->options, &revocation)));
        return revocation_report(invocation, revocation);
}

const Command command_revoke = {
        "revoke",
        "[ID]",
        "End a session, and close the logins that it opened",
        0,
        1,
        run,
        FLAGS({ "user", "USER", FLAG_TEXT, "user", "End all of this user's sessions" },
              { "all", NULL, FLAG_TRUE, "all", "End all of your own" },
              { "keep-current", NULL, FLAG_TRUE, "keep", "With --all: all but the one you are using" },
              { "token-stdin", NULL, FLAG_TRUE, "token", "End the session of the token on standard input" },
              { "keep-running", NULL, FLAG_TRUE, "keep_running",
                "Leave its logins open; for administrators" },
              { "terminate-user", NULL, FLAG_TRUE, "terminate_user",
                "Also end the user's other logins and services" }),
};
