#include "authtokd/doors/bus/polkit.h"

#include "authtokd/base/log.h"

#define ALLOW_USER_INTERACTION 1U

static const char *const action_ids[N_ACTIONS] = {
        [ACTION_ISSUE] = "org.authtok.issue",
        [ACTION_MANAGE_USERS] = "org.authtok.manage-users",
        [ACTION_MANAGE_SESSIONS] = "org.authtok.manage-sessions",
        [ACTION_MANAGE_KEYS] = "org.authtok.manage-keys",
        [ACTION_INSPECT] = "org.authtok.inspect",
        [ACTION_REGISTER_SELF] = "org.authtok.register-self",
        [ACTION_FORWARD_ADDRESS] = "org.authtok.forward-address",
};

int polkit_ask(sd_bus_message *call, Action action, sd_bus_slot **ret_slot,
               sd_bus_message_handler_t on_answer, void *userdata) {
        _cleanup_(sd_bus_message_unrefp) sd_bus_message *question = NULL;
        bool interactive = sd_bus_message_get_allow_interactive_authorization(call) > 0;
        sd_bus *bus = sd_bus_message_get_bus(call);

        int r = sd_bus_message_new_method_call(bus, &question, "org.freedesktop.PolicyKit1",
                                               "/org/freedesktop/PolicyKit1/Authority",
                                               "org.freedesktop.PolicyKit1.Authority", "CheckAuthorization");
        /* The subject is the connection. A process ID could be reused, or run a setuid program meanwhile. */
        if (r >= 0)
                r = sd_bus_message_append(question, "(sa{sv})sa{ss}us", "system-bus-name", 1, "name", "s",
                                          sd_bus_message_get_sender(call), action_ids[action], 0,
                                          interactive ? ALLOW_USER_INTERACTION : 0, "");
        if (r >= 0)
                r = sd_bus_call_async(bus, ret_slot, question, on_answer, userdata,
                                      (uint64_t) (interactive ? 5 * MINUTE : 10 * SECOND));
        return r;
}

const char *polkit_denial(sd_bus_message *answer) {
        const sd_bus_error *error = sd_bus_message_get_error(answer);
        int authorized = false, could_be = false;

        if (error) {
                log_warning("polkit gave no answer: %s", error->message ?: error->name);
                return "not authorized: polkit gave no answer, so only root can do this";
        }
        if (sd_bus_message_enter_container(answer, 'r', "bba{ss}") > 0 &&
            sd_bus_message_read(answer, "bb", &authorized, &could_be) > 0 && authorized)
                return NULL;

        return could_be
                       ? "not authorized: this takes authentication, and there was no way to ask; use a terminal, or sudo"
                       : "not authorized: polkit said no";
}
