#pragma once

/* Where a command line leads, as "ssh -G" reads it together with the user's configuration. */

#include "authtok/cli/command.h"

typedef struct Destination {
        char *name; /* NULL if the arguments lead nowhere, as with -V or a mistake. */
        json_t *settings;
} Destination;

void destination_clear(Destination *destination);
#define DESTINATION(name) _cleanup_(destination_clear) Destination name = {}

/* The name is "user@host:port", and has the HostKeyAlias if there is one. ssh's complaints are shown only if
 * asked for. */
Status destination_resolve(char *const *arguments, bool show_errors, Destination *ret);

/* The same, as if no -o had set any of these keywords. If none does, it leaves the result empty. */
Status destination_resolve_without(const char *keywords, char *const *arguments, Destination *ret);

/* Takes a keyword in lower case. Gives "" for one that is not set. */
const char *destination_setting(const Destination *destination, const char *keyword);

/* Returns the concatenation of two lists that end in NULL, to be freed, or NULL. */
char **arguments_join(const char *const *head, char *const *tail);
