#pragma once

/* What the store holds. Times that decide whether something has expired are steady time (see clock.h);
 * the others are wall time, for people to read. Zero means never. */

#include "authtokd/base/unicode.h"
#include "authtokd/config/config.h"
#include "authtokd/crypto/password-hash.h"
#include "authtokd/crypto/seal.h"
#include "authtokd/host/accounts.h"
#include "common/token/secrets.h"

#define ROLES_SIZE 512
#define NETWORKS_SIZE 512
#define ORIGIN_SIZE 64
#define AUDIENCE_SIZE 256
#define SUBJECT_MAX 255

#define NOT_BOUND (-1)
#define UNLIMITED_USES (-1)

typedef struct UserRecord {
        char id[UUID_SIZE];
        char name[USER_NAME_MAX + 1];
        char email[EMAIL_MAX + 1];
        char email_key[EMAIL_KEY_SIZE]; /* The spelling by which it is compared. */
        bool email_verified;            /* Its owner gave back a mailed code, or a provider said so. */
        bool email_vouched;             /* An administrator set it. */
        char roles[ROLES_SIZE];
        bool disabled;
        usec_t created_at;

        /* The Unix account of the same name, as it was when it was bound. */
        int64_t uid;
        char deletion_mark[DELETION_MARK_SIZE];

        char password_hash[PASSWORD_HASH_SIZE];
        int64_t failures;    /* Wrong passwords and codes since the last sign-in, or the last lock. */
        int64_t wrong_codes; /* How many of those, or of those that made the last lock, were codes. */
        usec_t locked_until; /* Steady. */
        char extra_scope[SCOPE_SIZE]; /* What they may ask for when they sign in, beyond the usual. */
        bool unvouched;               /* Registered openly: the name says nothing of who they are. */
        int64_t import_id;            /* Or 0. Until that import is committed, no lookup finds the user. */
        bool has_totp;
        usec_t quota_whole_at; /* Steady. See flows/user/quota.h. */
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
        bool signed_in;               /* Opened with a password, not issued by an administrator. */
        char audience[AUDIENCE_SIZE]; /* An application's name. Empty: this host's prompts. */
        usec_t deadline;              /* Steady. No token of the session outlives it. */
        usec_t expires_at;            /* Steady. That of its newest token. */
        usec_t created_at, last_used_at, revoked_at, evicted_at;
        Digest retriable;      /* The one spent token that may come again within the grace. */
        bool end_at_expiry;    /* Its logins end when it does. */
        bool keep_running;     /* It was revoked, but its logins stay. */
        bool confined;         /* It sees, ends and evicts only sessions of its audience. */
        bool second_factor;    /* It has given a code of the second factor that its user has now. */
        usec_t quota_whole_at; /* Steady. */
} SessionRecord;

typedef struct TokenRecord {
        Digest digest;
        char session_id[UUID_SIZE];
        int64_t kind;      /* A TokenKind. */
        usec_t expires_at; /* Steady. */
        /* Steady. From then on a refresh token is spent, and an access token is on the blacklist. */
        usec_t retired_at;
        char retired_by[ORIGIN_SIZE];
        Digest predecessor; /* Set while it is only on offer: see flows/pam/rotate.h. */
} TokenRecord;

/* A token with all that decides whether it is good. */
typedef struct Credential {
        TokenRecord token;
        SessionRecord session;
        UserRecord user;
} Credential;

/* The store holds these numbers. */
typedef enum Purpose {
        PURPOSE_NONE = 0,
        PURPOSE_RESET = 1,
        PURPOSE_VERIFY = 2,
} Purpose;

typedef struct CodeRecord {
        Digest digest;
        char user_id[UUID_SIZE];
        int64_t purpose;   /* A Purpose. */
        bool mailed;       /* Not handed out by an administrator. */
        usec_t expires_at; /* Steady. */
} CodeRecord;

/* A user's second factor. Until the user has_totp, it only waits for its first code. */
typedef struct TotpRecord {
        char user_id[UUID_SIZE];
        char seed[SEALED_SIZE];
        int64_t last_step; /* That of the last code that was accepted. */
        usec_t confirm_by; /* Steady. */
} TotpRecord;

/* Who a user is at an OpenID provider. */
typedef struct IdentityRecord {
        char issuer[SETTING_SIZE], subject[SUBJECT_MAX + 1];
        bool awaited; /* An administrator has named an address. Until its first sign-in, that is the subject.
                       */
        char user_id[UUID_SIZE];
        char email[EMAIL_MAX + 1]; /* As it was when the link was made. Only for people to read. */
        bool by_password;
} IdentityRecord;

/* An import that is under way. */
typedef struct ImportRecord {
        int64_t id, uid;
        usec_t expires_at; /* Steady. From then on it only waits to be swept away. */
        bool faulty;
} ImportRecord;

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
        bool locks_out; /* This wrong password was one too many. Not stored. */
} AuditRecord;
