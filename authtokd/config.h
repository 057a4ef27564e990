#pragma once

#include <stdbool.h>
#include <stddef.h>

#include "common/duration.h"
#include "common/words.h"

#define SCOPE_SIZE 256
#define GROUPS_MAX 64

/* A name for a set of words: a scope group and its PAM services. */
typedef struct Group {
        char name[WORD_MAX + 1];
        char *members;
        bool built_in;
} Group;

typedef struct Groups {
        size_t count;
        Group entries[GROUPS_MAX];
} Groups;

/* authtokd.conf(5) describes each of these. */
typedef struct Config {
        usec_t login_lifetime, access_lifetime;
        char issuer[WORD_MAX + 1];
        char default_scope[SCOPE_SIZE];

        bool allow_root, allow_system;
        int64_t first_uid;

        Groups scopes;
} Config;

typedef struct ConfigError {
        char text[1024];
} ConfigError;

/* Gives the defaults for a NULL path. On failure returns NULL, and the error names file, line and key. */
Config *config_load(const char *path, ConfigError *ret_error);
void config_free(Config *config);

/* Returns the group's members, or NULL if there is no such group. */
const char *groups_find(const Groups *groups, const char *name);
