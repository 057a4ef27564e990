#pragma once

/* Credentials on disk: JSON files of mode 0600 in $XDG_STATE_HOME/authtok, each replaced whole, under a lock
 * of its own. */

#include <limits.h>

#include "authtok/cli/command.h"

typedef struct Vault {
        int folder, lock;
        char name[NAME_MAX + 1];
        char path[PATH_MAX]; /* For messages. */
} Vault;

/* Makes no folder and no lock. */
bool vault_exists(const char *name);

/* Waits for the lock, and holds it until vault_close(). */
Status vault_open(const char *name, Vault *vault);
void vault_close(Vault *vault);

/* Gives NULL if nothing is saved. */
Status vault_read(const Vault *vault, json_t **ret);
Status vault_write(const Vault *vault, const json_t *content);
Status vault_delete(const Vault *vault);
