#pragma once

/* The settings of authtokd.conf, and the paths that the daemon uses. */

#include <stdbool.h>
#include <stddef.h>

#include "common/config/guest-config.h"
#include "common/config/relay-config.h"
#include "common/util/duration.h"
#include "common/util/macros.h"
#include "common/util/words.h"

#define SCOPE_SIZE 256
#define GROUPS_MAX 64
#define PASSWORD_HISTORY_MAX 24

/* Where things are, as the command line has it. */
typedef struct Paths {
        const char *config, *state, *marks, *socket, *relay_socket;
        const char *guests; /* The registry. NULL: this daemon leaves the machine's guests alone. */
} Paths;

/* A name for a set of words: a scope group and its PAM services, a role and its permissions, or a PAM service
 * and the accounts that run it. */
typedef struct Group {
        char name[WORD_MAX + 1];
        char *members;
        bool built_in;
} Group;

typedef struct Groups {
        size_t count;
        Group entries[GROUPS_MAX];
} Groups;

typedef enum Limit {
        LIMIT_FAILURES,
        LIMIT_REFRESH_FAILURES,
        LIMIT_CALLS,
        LIMIT_REFUSED_TOKENS, /* It has the window of LIMIT_CALLS. */
        LIMIT_RECORDED_REFUSALS,
        LIMIT_RECORDED_UNLOCKS, /* It has the window of LIMIT_RECORDED_REFUSALS. */
        LIMIT_FLOOD_NOTICES,
        LIMIT_MAIL_REQUESTS,
        LIMIT_MAILS_PER_ADDRESS,
        N_LIMITS
} Limit;

typedef struct Window {
        int64_t count; /* 0: no limit. */
        usec_t span;
} Window;

/* authtokd.conf(5) describes each of these. */
typedef struct Config {
        usec_t login_lifetime, access_lifetime, refresh_lifetime, refresh_grace, clock_skew;
        char issuer[WORD_MAX + 1];
        char default_scope[SCOPE_SIZE], rotate_at[SCOPE_SIZE];

        bool allow_root, allow_system;
        int64_t first_uid;

        char registration[32];
        char sign_in_scope[SCOPE_SIZE], require_totp[SCOPE_SIZE];
        int64_t max_sessions;
        usec_t sign_in_deadline, code_lifetime;
        bool require_verified_email, confined;

        int64_t hash_memory_mib, hash_passes, hash_threads, hash_queue;
        int64_t password_min_length, password_history, lockout_failures;
        usec_t lockout_time;

        char algorithm[8];
        char hs256_secret_file[256];

        Window windows[N_LIMITS];
        int64_t refreshes_per_session, refreshes_per_user;
        usec_t refreshes_window;
        int64_t challenge_bits;
        usec_t challenge_lifetime;

        usec_t blacklist_interval, cleanup_interval, keep_sessions, keep_audit;
        int64_t keep_refusals;

        GuestConfig guests;
        RelayConfig relay;
        Groups scopes, roles, callers;

        ConfigError *warnings; /* Lines that are valid, but hardly do what they were meant to. */
        size_t n_warnings;

        struct Config
                *replaced; /* The one before a reload, which a flow may still be reading. Freed with this. */
} Config;

/* Gives the defaults for a NULL path. On failure returns NULL, and the error names file, line and key. */
Config *config_load(const char *path, ConfigError *ret_error);
void config_free(Config *config);
DEFINE_CLEANUP(Config *, config_free)

/* The same, but for NULL it reads the usual file, if that is there. */
Config *config_load_usual(const char *path, ConfigError *ret_error);
bool config_usual_exists(void);

void config_log_warnings(const Config *config);

/* These return the group, or its members; or NULL if there is no such group. */
const Group *groups_get(const Groups *groups, const char *name);
const char *groups_find(const Groups *groups, const char *name);
