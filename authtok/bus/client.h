#pragma once

/* Calls to the daemon. Each prints its own errors. */

#include <systemd/sd-bus.h>

#include "authtok/cli/command.h"

/* As sd_bus_open_system(), after which a bus that hangs would be waited for for 90 s. Prints nothing. */
int client_open_bus(sd_bus **ret);

/* Takes the arguments, an array for which NULL means that memory ran out. ret may be NULL. */
Status client_call(const char *interface, const char *method, const char *signature, json_t *arguments,
                   json_t **ret);

typedef struct Refusal {
        char name[64], message[512];
} Refusal;

/* As client_call() for the Auth interface, but an error whose last word is among those expected is not
 * printed, and is no failure. The refusal's name is empty if there was none. */
Status client_try(const char *method, const char *signature, json_t *arguments, const char *expected,
                  Refusal *ret_refusal, json_t **ret);

/* Gives a NULL result if the token is expired or not valid. */
Status client_try_token(const char *method, const char *signature, json_t *arguments, json_t **ret);

/* For the usual method of the Admin interface, which takes one string and options. */
Status client_admin(const char *method, const char *subject, json_t *options, json_t **ret);

typedef struct Paging {
        const char *option, *member; /* The option that names an entry to go on from, and its member. */
        size_t limit;                /* 0: all. */
} Paging;

/* Calls a List method of the Admin interface until it has every page. */
Status client_list(const char *method, json_t *options, Paging paging, json_t **ret);

void client_close(void);
