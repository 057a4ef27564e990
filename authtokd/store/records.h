#pragma once

/* What the store holds. Times that decide whether something has expired are steady time (see clock.h);
 * the others are wall time, for people to read. Zero means never. */

#include "authtokd/accounts.h"
#include "authtokd/config.h"
#include "authtokd/crypto/secrets.h"

#define ROLES_SIZE 512
#define NETWORKS_SIZE 512
#define ORIGIN_SIZE 64
#define AUDIENCE_SIZE 256

#define NOT_BOUND (-1)
#define UNLIMITED_USES (-1)

typedef struct UserRecord {
        char id[UUID_SIZE];
        char name[USER_NAME_MAX + 1];
        char email[EMAIL_MAX + 1];
        char email_key[2 * EMAIL_MAX]; /* The spelling by which it is compared. */
        char roles[ROLES_SIZE];
        bool disabled;
        usec_t created_at;

        /* The Unix account of the same name, as it was when it was bound. */
        int64_t uid;
        char deletion_mark[DELETION_MARK_SIZE];
} UserRecord;

typedef struct SessionRecord {
        char id[UUID_SIZE];
        char user_id[UUID_SIZE];
        int64_t kind; /* A TokenKind. */
        char scope[SCOPE_SIZE];
        char networks[NETWORKS_SIZE]; /* Empty: anywhere. */
        char label[LABEL_MAX + 1];
        char origin[ORIGIN_SIZE];
        int64_t uses_left;
        usec_t expires_at; /* Steady. */
        usec_t created_at, last_used_at, revoked_at;
} SessionRecord;

typedef struct TokenRecord {
        Digest digest;
        char session_id[UUID_SIZE];
        int64_t kind;      /* A TokenKind. */
        usec_t expires_at; /* Steady. */
} TokenRecord;

/* A token with all that decides whether it is good. */
typedef struct Credential {
        TokenRecord token;
        SessionRecord session;
        UserRecord user;
} Credential;

typedef struct AuditRecord {
        int64_t id;
        usec_t time;
        char event[32];
        char reason[32]; /* Empty: it succeeded. */
        char user[USER_NAME_MAX + 1];
        char session_id[UUID_SIZE];
        char service[WORD_MAX + 1];
        char origin[ORIGIN_SIZE];
        char detail[512];
} AuditRecord;
