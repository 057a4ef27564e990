#pragma once

/* Carries JSON values as D-Bus values, so that neither program walks a message by hand. Objects are
 * a{sv} and arrays are as or aa{sv}. Integers of any width are read, and written as x. */

#include <systemd/sd-bus.h>

#include "common/util/json.h"

/* Reads all of a message's arguments into an array. Fails with -E2BIG beyond max_values values or max_text
 * bytes of strings, and with -EINVAL for a type that has no use here or a key that is repeated. Returns 1 if
 * a string was so long that it was cut. */
int bus_json_read(sd_bus_message *message, size_t max_values, size_t max_text, json_t **ret_arguments);

/* Appends one argument for each complete type in the signature. */
int bus_json_append(sd_bus_message *message, const char *signature, const json_t *arguments);
