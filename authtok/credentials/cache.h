#pragma once

/* Credentials on disk: JSON files of mode 0600 in $XDG_STATE_HOME/authtok, each replaced whole, under a lock
 * of its own. */

#include <limits.h>

#include "authtok/cli/command.h"

typedef struct CredentialCache {
        int folder, lock;
        char name[NAME_MAX + 1];
        char path[PATH_MAX]; /* For messages. */
} CredentialCache;

/* Makes no folder and no lock. */
bool credential_cache_exists(const char *name);

/* Waits for the lock, and holds it until credential_cache_close(). */
Status credential_cache_open(const char *name, CredentialCache *cache);
void credential_cache_close(CredentialCache *cache);

/* Gives NULL if nothing is saved. */
Status credential_cache_read(const CredentialCache *cache, json_t **ret);
Status credential_cache_write(const CredentialCache *cache, const json_t *content);
Status credential_cache_delete(const CredentialCache *cache);
