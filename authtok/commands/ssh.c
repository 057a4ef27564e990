#include <stdio.h>

#include "authtok/cli/output.h"
#include "authtok/commands/commands.h"
#include "authtok/ssh/launch.h"
#include "authtok/ssh/saved-token.h"
#include "common/util/text.h"
#include "common/util/words.h"

static Status save(const char *destination) {
        _cleanup_(token_wipe) Token token;
        SECRET(typed);

        TRY(input_token(&typed));
        if (token_parse(typed.text, &token) == TOKEN_NONE)
                return fail(STATUS_REFUSED, "that is not a token, or it is mistyped or cut short");
        return saved_token_set(destination, &token);
}

static Status save_or_forget(const Invocation *invocation, bool saves) {
        DESTINATION(destination);
        char name[1024];

        TRY(destination_resolve(invocation->arguments, true, &destination));
        if (!destination.name)
                return fail(STATUS_USAGE, "ssh finds no destination in these arguments");
        TEXT_ESCAPE(destination.name, name);
        if (!saves && !saved_token_exists(destination.name))
                return fail(STATUS_REFUSED, "no token is saved for %s", name);
        TRY(saves ? save(destination.name) : saved_token_forget(destination.name));

        json_auto_t *result = json_pack("{ss sb}", "destination", name, "saved", saves);
        if (invocation->json)
                return output_json(result);
        printf("%s the token for %s.\n", saves ? "Saved" : "Forgot", name);
        return STATUS_DONE;
}

static Status run(Invocation *invocation) {
        bool saves = invocation_take_flag(invocation, "save"),
             forgets = invocation_take_flag(invocation, "forget");
        DESTINATION(destination);

        if (saves && forgets)
                return fail(STATUS_USAGE, "give either --save or --forget");
        if (saves || forgets)
                return save_or_forget(invocation, saves);

        TRY(destination_resolve(invocation->arguments, false, &destination));
        if (destination.name && saved_token_exists(destination.name))
                return ssh_launch(invocation->arguments, &destination);

        if (destination.name &&
            !words_contain("SILENT QUIET FATAL ERROR", destination_setting(&destination, "loglevel")))
                notice("authtok: no token is saved for %s, so this is plain ssh: see \"authtok ssh --help\"",
                       destination.name);
        return ssh_launch(invocation->arguments, NULL);
}

const Command command_ssh = {
        "ssh",
        "[--save | --forget] [SSH ARGUMENTS] DESTINATION [COMMAND]",
        "Run ssh with a saved token, and keep its successor",
        1,
        .run = run,
        FLAGS({ "save", NULL, FLAG_TRUE, "save", "Read a token, and keep it for this user, host and port" },
              { "forget", NULL, FLAG_TRUE, "forget", "Delete the token that is kept" }),
        .wraps = true,
};
