#pragma once

/* Asks polkit whether a caller may take an action, without waiting for it. */

#include <systemd/sd-bus.h>

#include "authtokd/flows/core/flow.h"

/* Asks whether the sender of a call may take an action. It can take as long as a person does to type. */
int polkit_ask(sd_bus_message *call, Action action, sd_bus_slot **ret_slot,
               sd_bus_message_handler_t on_answer, void *userdata);

/* For on_answer to call. Returns NULL for yes, and otherwise a message that names the action and the way on.
 */
const char *polkit_denial(sd_bus_message *answer);
