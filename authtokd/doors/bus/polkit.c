#include "authtokd/doors/bus/polkit.h"

#include "authtokd/base/log.h"

#define ALLOW_USER_INTERACTION 1U

typedef struct ActionTexts {
        const char *id, *refused, *not_asked, *unanswered;
} ActionTexts;

// clang-format off
#define ACTION(name) { \
        "org.authtok." name, \
        "not authorized: polkit said no to the action org.authtok." name "; that takes root, or a polkit rule that allows it", \
        "not authorized: the action org.authtok." name " takes authentication, and there was no way to ask; use a terminal, or sudo", \
        "not authorized: polkit gave no answer about the action org.authtok." name ", so only root can do this" }
// clang-format on

static const ActionTexts actions[N_ACTIONS] = {
        [ACTION_ISSUE] = ACTION("issue"),
        [ACTION_MANAGE_USERS] = ACTION("manage-users"),
        [ACTION_MANAGE_SESSIONS] = ACTION("manage-sessions"),
        [ACTION_MANAGE_KEYS] = ACTION("manage-keys"),
        [ACTION_INSPECT] = ACTION("inspect"),
        [ACTION_REGISTER_SELF] = ACTION("register-self"),
        [ACTION_FORWARD_ADDRESS] = ACTION("forward-address"),
        [ACTION_ISSUE_GUEST] = ACTION("issue-guest"),
        [ACTION_REGISTER] = ACTION("register"),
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
                                          sd_bus_message_get_sender(call), actions[action].id, 0,
                                          interactive ? ALLOW_USER_INTERACTION : 0, "");
        if (r >= 0)
                r = sd_bus_call_async(bus, ret_slot, question, on_answer, userdata,
                                      (uint64_t) (interactive ? 5 * MINUTE : 10 * SECOND));
        if (r >= 0)
                (void) sd_bus_slot_set_description(*ret_slot, actions[action].id);
        return r;
}

/* An answer does not name its action, but the slot that awaited it does. NULL if memory ran out for that. */
static const ActionTexts *action_of(sd_bus_message *answer) {
        sd_bus_slot *slot = sd_bus_get_current_slot(sd_bus_message_get_bus(answer));
        const char *id = NULL;

        if (slot && sd_bus_slot_get_description(slot, &id) >= 0)
                FOREACH_ELEMENT(action, actions)
                        if (action->id && streq(action->id, id))
                                return action;
        return NULL;
}

const char *polkit_denial(sd_bus_message *answer) {
        const sd_bus_error *error = sd_bus_message_get_error(answer);
        const ActionTexts *action = action_of(answer);
        int authorized = false, could_be = false;

        if (error) {
                log_warning("polkit gave no answer: %s", error->message ?: error->name);
                return action ? action->unanswered : "not authorized";
        }
        if (sd_bus_message_enter_container(answer, 'r', "bba{ss}") > 0 &&
            sd_bus_message_read(answer, "bb", &authorized, &could_be) > 0 && authorized)
                return NULL;

        if (!action)
                return "not authorized";
        return could_be ? action->not_asked : action->refused;
}
