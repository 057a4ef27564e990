/* The commands that use the saved sign-in. */

#include <stdio.h>

#include "authtok/bus/client.h"
#include "authtok/cli/input.h"
#include "authtok/commands/commands.h"
#include "authtok/credentials/sign-in.h"
#include "common/protocol/bus-names.h"
#include "common/util/words.h"

static Status report(const Invocation *invocation, const SignIn *sign_in, const char *done) {
        json_auto_t *summary = sign_in_summary(sign_in);

        if (invocation->json)
                return output_json(summary);
        puts(done);
        return STATUS_DONE;
}

static Status run_token(Invocation *invocation) {
        SIGN_IN(sign_in);

        TRY(sign_in_load_fresh(&sign_in, false));
        json_object_del(sign_in.grant, "refresh_token");
        if (invocation->json)
                return output_json(sign_in.grant);
        puts(sign_in_access_token(&sign_in));
        return STATUS_DONE;
}

static Status run_refresh(Invocation *invocation) {
        SIGN_IN(sign_in);

        TRY(sign_in_load_fresh(&sign_in, true));
        return report(invocation, &sign_in, "Refreshed.");
}

/* Not from the saved grant, which does not learn that its session has since given a code. */
static Status add_session_traits(const SignIn *sign_in, json_t *user) {
        json_auto_t *claims = NULL;

        TRY(client_call(BUS_AUTH, "Verify", "sa{sv}", json_pack("[s{}]", sign_in_access_token(sign_in)),
                        &claims));
        FOREACH_WORD(key, "second_factor confined")
                if (json_is_true(json_object_get(claims, key.text)))
                        json_object_set_new(user, key.text, json_true());
        return STATUS_DONE;
}

static Status run_whoami(Invocation *invocation) {
        json_auto_t *user = NULL;
        SIGN_IN(sign_in);

        TRY(sign_in_load_fresh(&sign_in, false));
        TRY(client_call(BUS_AUTH, "Me", "s", json_pack("[s]", sign_in_access_token(&sign_in)), &user));
        TRY(add_session_traits(&sign_in, user));
        return print_user(invocation, user);
}

static Status run_passwd(Invocation *invocation) {
        SIGN_IN(sign_in);
        SECRET(current);
        SECRET(password);

        /* Find out before the prompts, and hold no lock during them. */
        TRY(sign_in_load_fresh(&sign_in, false));
        sign_in_close(&sign_in);
        TRY(input_password("Current authtok password: ", &current));
        TRY(input_new_password(&password));

        TRY(sign_in_load_fresh(&sign_in, false));
        TRY(sign_in_renew(&sign_in, "ChangePassword", "sss",
                          json_pack("[sss]", sign_in_access_token(&sign_in), current.text, password.text)));
        return report(invocation, &sign_in,
                      "The password is changed, and all your other sessions have ended.");
}

static Status run_logout(Invocation *invocation) {
        SIGN_IN(sign_in);

        TRY(sign_in_load(&sign_in));
        /* The file goes last: it is the only way to try again. */
        if (sign_in.grant) {
                TRY(client_call(BUS_AUTH, "Logout", "s",
                                json_pack("[s]", json_text(sign_in.grant, "refresh_token")), NULL));
                TRY(credential_cache_delete(&sign_in.cache));
        }

        json_auto_t *result = json_pack("{sb}", "was_signed_in", sign_in.grant != NULL);
        if (invocation->json)
                return output_json(result);
        puts(sign_in.grant ? "Signed out." : "You were not signed in.");
        return STATUS_DONE;
}

const Command command_token = { "token", "", "Print a valid access token, refreshing if need be",
                                0,       0,  run_token };
const Command command_refresh = { "refresh", "", "Rotate the saved tokens now", 0, 0, run_refresh };
const Command command_whoami = { "whoami", "", "Show who is signed in", 0, 0, run_whoami };
const Command command_passwd = {
        "passwd",
        "",
        "Change your authtok password, and end your other sessions",
        0,
        0,
        run_passwd,
        FLAGS({ "password-stdin", NULL, FLAG_TRUE, "stdin",
                "Read two lines: the current password, then the new one" }),
};
const Command command_logout = { "logout", "", "End the saved sign-in", 0, 0, run_logout };
