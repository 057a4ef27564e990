#pragma once

/* Calls to the daemon. Each prints its own errors. */

#include "authtok/command.h"

/* Takes the arguments, an array for which NULL means that memory ran out. ret may be NULL. */
Status client_call(const char *interface, const char *method, const char *signature, json_t *arguments,
                   json_t **ret);

/* As client_call() for the Auth interface, but if the daemon says that the token is expired or not valid,
 * this prints nothing and gives a NULL result. */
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
