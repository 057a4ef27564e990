#pragma once

/* Where the machine's accounts come from. */

#include <stdbool.h>

#define NSSWITCH_FILE "/etc/nsswitch.conf"

typedef struct Directories {
        char names[128]; /* A set of words, such as "ldap" or "sss". Empty if all accounts are local. */
} Directories;

/* Returns false if that cannot be told just now. */
bool nsswitch_directories(Directories *ret);
