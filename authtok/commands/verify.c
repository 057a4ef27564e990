#include "authtok/bus/client.h"
#include "authtok/cli/input.h"
#include "authtok/cli/output.h"
#include "authtok/commands/commands.h"
#include "common/protocol/bus-names.h"

static Status run(Invocation *invocation) {
        json_auto_t *claims = NULL;
        SECRET(token);

        TRY(input_token(&token));
        TRY(client_call(BUS_AUTH, "Verify", "sa{sv}", json_pack("[sO]", token.text, invocation->options),
                        &claims));
        return output_details(
                invocation, claims,
                FIELDS({ "User", "name" }, { "Kind", "kind" }, { "Scope", "scope" }, { "Audience", "aud" },
                       { "Expires", "exp", FORMAT_RELATIVE_TIME }, { "Email", "email" }, { "Roles", "roles" },
                       { "Permissions", "permissions" }, { "Uses left", "uses_left" },
                       { "Second factor", "second_factor" }, { "Session", "sid", FORMAT_SESSION_ID }));
}

const Command command_verify = {
        "verify",
        "",
        "Check the token on standard input, without spending it",
        0,
        0,
        run,
        FLAGS({ "audience", "NAME", FLAG_TEXT, "audience", "Demand that it was made for this audience" },
              { "permission", "NAME", FLAG_TEXT, "permission", "Demand that its user has this permission" }),
};
