#include "authtok/bus/client.h"
#include "authtok/cli/output.h"
#include "authtok/commands/commands.h"
#include "common/protocol/bus-names.h"

static Status call_and_list(Invocation *invocation, const char *method) {
        json_auto_t *keys = NULL;

        TRY(client_call(BUS_ADMIN, method, "a{sv}", json_pack("[O]", invocation->options), &keys));
        return output_table(invocation, keys,
                            FIELDS({ "ID", "kid", .narrowest = 16 }, { "ALGORITHM", "alg", .expendable = 1 },
                                   { "SIGNS", "signs" },
                                   { "CREATED", "created_at", FORMAT_RELATIVE_TIME, .expendable = 3 },
                                   { "RETIRES", "retires_at", FORMAT_RELATIVE_TIME, .expendable = 2 }),
                            "No keys.");
}

static Status run_list(Invocation *invocation) {
        return call_and_list(invocation, "ListKeys");
}

static Status run_rotate(Invocation *invocation) {
        return call_and_list(invocation, "RotateKeys");
}

static Status run_jwks(Invocation *invocation) {
        json_auto_t *text = NULL;

        TRY(client_call(BUS_AUTH, "GetJwks", "a{sv}", json_pack("[{}]"), &text));
        json_auto_t *set = json_loads(strempty(json_string_value(text)), 0, NULL);
        return output_json(set);
}

const Command command_keys_list = { "keys list", "", "List the signing keys", 0, 0, run_list };
const Command command_keys_rotate = {
        "keys rotate",
        "",
        "Sign with new keys; old ones verify until their tokens expire",
        0,
        0,
        run_rotate,
        FLAGS({ "drop-old", NULL, FLAG_TRUE, "drop_old",
                "Drop the old keys now, and their access tokens with them" }),
};
const Command command_keys_jwks = { "keys jwks", "", "Print the public keys, for checking tokens offline",
                                    0,           0,  run_jwks };
