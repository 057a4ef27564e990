#pragma once

/* A resource is what a token has gained on the running system, and must lose with its session. None outlives
 * a boot, so they are kept in memory and in a file each under /run, where they outlive the daemon and cost a
 * login no sync. Any thread may call these. */

#include "authtokd/base/verdict.h"
#include "authtokd/store/records.h"
#include "common/host/process.h"

#define RESOURCE_ID_SIZE 96

/* The files hold these numbers. */
typedef enum ResourceKind {
        RESOURCE_LOGIN = 1,
        RESOURCE_SUDO_TICKETS = 2,
        RESOURCE_PROCESSES = 3, /* All of a user's. */
        RESOURCE_SUDO_PROMPT =
                4,           /* A sudo that has taken a token, and may not have written its ticket yet. */
        RESOURCE_POLKIT = 5, /* The authorizations that polkit may have kept. */
} ResourceKind;

typedef struct Resource {
        char id[RESOURCE_ID_SIZE]; /* For a login or a prompt, the name of the process that hosts it: see
                                      process.h. */
        int64_t kind;
        char session_id[UUID_SIZE], user_id[UUID_SIZE], user[USER_NAME_MAX + 1];
        int64_t uid;
        usec_t created_at;
        usec_t expires_at; /* Steady. 0: only its session decides. */

        char service[WORD_MAX + 1], tty[64], remote_host[256];
        int64_t enclosed;        /* Not 0 if it runs inside another login, and so has no logind session. */
        char logind_session[32]; /* Empty until the host has been seen in one. */
        usec_t seen_at;          /* When that was, by CLOCK_MONOTONIC, as logind counts. */
        int64_t audit_session;   /* The login's own. 0: not known yet. Negative: it has none. */
} Resource;

typedef struct ResourceTable ResourceTable;

/* With a NULL folder they are only in memory. */
ResourceTable *resource_table_open(const char *folder);
void resource_table_free(ResourceTable *resources);

/* Replaces any of the same ID. */
Verdict resource_table_put(ResourceTable *resources, const Resource *resource);
void resource_table_remove(ResourceTable *resources, const char *id);
bool resource_table_find(ResourceTable *resources, const char *id, Resource *ret);

/* Copies those of one session, or for NULL all, oldest first. The caller frees the array. */
Verdict resource_table_list(ResourceTable *resources, const char *session_id, Resource **ret,
                            size_t *ret_count);
