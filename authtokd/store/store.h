#pragma once

/* All that the flows know of storage. A Store is one connection, for one thread. It logs its own faults,
 * and returns VERDICT_FAULT for them. Whatever changes it needs a transaction. */

#include "authtokd/base/clock.h"
#include "authtokd/store/records.h"

typedef struct Store Store;

typedef enum StoreMode {
        STORE_EXISTING,
        STORE_CREATE
} StoreMode;

/* Migrates the store as needed. One from a newer version is refused, and left as it is. So is an empty
 * one, but under STORE_CREATE. */
Store *store_open(const char *folder, StoreMode mode);
void store_close(Store *store);

/* Notices a store that was overwritten, cut short or removed, of which the cache would still give answers. */
Verdict store_check(Store *store);

/* How often this connection has committed a write, with or without a transaction. */
uint64_t store_commits(const Store *store);

typedef struct Transaction {
        Store *store;
        bool urgent; /* It may use the room that is kept for when the disk is full. */
} Transaction;

/* Waits for any other transaction to end. A commit is on disk when it returns. */
Verdict store_begin(Store *store, Transaction *ret);
Verdict store_commit(Transaction *transaction);
/* Does nothing to one that was committed or never begun. */
void store_rollback(Transaction *transaction);
#define TRANSACTION(name) _cleanup_(store_rollback) Transaction name = {}

/* The latest instant at which anything was written, or all zero. */
Verdict store_load_instant(Store *store, Instant *ret);
Verdict store_save_instant(Store *store, const Instant *now);

/* Lists are read in pages: up to limit entries that come after the one named. */
typedef struct Page {
        const char *after;
        int64_t limit;
} Page;

typedef Verdict UserVisitor(const UserRecord *user, void *userdata);

Verdict store_add_user(Store *store,
                       const UserRecord *user); /* Or VERDICT_NAME_TAKEN, VERDICT_EMAIL_TAKEN. */
Verdict store_update_user(Store *store, const UserRecord *user);
Verdict store_update_user_quota(Store *store, const UserRecord *user); /* Cheaper, for that member alone. */
Verdict store_remove_user(Store *store, const char *id);               /* With their sessions. */
Verdict store_find_user(Store *store, const char *name, UserRecord *ret);
Verdict store_find_user_by_email(Store *store, const char *email_key, UserRecord *ret);
Verdict store_list_users(Store *store, Page page, UserVisitor *visit, void *userdata); /* By name. */

typedef struct OldPasswords {
        size_t count;
        char hashes[PASSWORD_HISTORY_MAX][PASSWORD_HASH_SIZE];
} OldPasswords;

/* Adds the hash, unless it is empty, and then forgets all but the latest. */
Verdict store_remember_password(Store *store, const char *user_id, const char *hash, int64_t n_kept);
Verdict store_old_passwords(Store *store, const char *user_id, int64_t limit, OldPasswords *ret);

/* Replaces the user's code that has the same purpose and went the same way. */
Verdict store_put_code(Store *store, const CodeRecord *code);
Verdict store_find_code(Store *store, const Digest *digest, CodeRecord *ret,
                        UserRecord *ret_user);                                  /* Or VERDICT_UNKNOWN_CODE. */
Verdict store_remove_codes(Store *store, const char *user_id, Purpose purpose); /* PURPOSE_NONE: all. */

/* This and the next drop the recovery codes. */
Verdict store_put_totp(Store *store, const TotpRecord *totp);
/* None of the user's sessions has given a second factor afterwards. */
Verdict store_remove_totp(Store *store, const char *user_id);
Verdict store_find_totp(Store *store, const char *user_id, TotpRecord *ret); /* Or VERDICT_UNKNOWN_CODE. */
Verdict store_update_totp_step(Store *store, const TotpRecord *totp);
Verdict store_add_recovery_code(Store *store, const char *user_id, const Digest *digest);
Verdict store_take_recovery_code(Store *store, const char *user_id,
                                 const Digest *digest); /* Or VERDICT_WRONG_CODE. */
Verdict store_count_recovery_codes(Store *store, const char *user_id, int64_t *ret);

typedef Verdict IdentityVisitor(const IdentityRecord *identity, void *userdata);

/* A user has one identity at each issuer: this replaces the one before. */
Verdict store_put_identity(Store *store, const IdentityRecord *identity);
/* By issuer, subject and whether it is awaited. */
Verdict store_find_user_by_identity(Store *store, const IdentityRecord *identity, UserRecord *ret);
/* By issuer and email, in which the case of ASCII letters does not count. It is slow. */
Verdict store_find_user_by_linked_email(Store *store, const IdentityRecord *identity, UserRecord *ret);
Verdict store_list_identities(Store *store, const char *user_id, IdentityVisitor *visit, void *userdata);
Verdict store_remove_identity(Store *store, const char *user_id, const char *issuer, bool *ret_found);
Verdict store_remove_password_identities(Store *store, const char *user_id);

Verdict store_put_import(Store *store, const ImportRecord *import);
Verdict store_find_import(Store *store, int64_t id, ImportRecord *ret); /* Or VERDICT_IMPORT_ENDED. */
/* Its users appear, all at once. */
Verdict store_finish_import(Store *store, int64_t id, int64_t *ret_count);

typedef Verdict SessionVisitor(const SessionRecord *session, const UserRecord *user, void *userdata);

Verdict store_add_session(Store *store, const SessionRecord *session);
Verdict store_update_session(Store *store, const SessionRecord *session);
Verdict store_touch_session(Store *store, const char *id, usec_t last_used_at);
Verdict store_find_session(Store *store, const char *id, SessionRecord *ret, UserRecord *ret_user);

/* A NULL user_id means everybody in these three. A live session is one that is not revoked, evicted, expired
 * or used up. The list also has those whose IDs are in a JSON array. A NULL audience means any. */
Verdict store_list_live_sessions(Store *store, const char *user_id, const char *audience, const Instant *now,
                                 const char *also, Page page, SessionVisitor *visit, void *userdata);
Verdict store_count_live_sessions(Store *store, const char *user_id, const Instant *now, int64_t *ret);
/* Counts, up to 2, the sessions that are left to revoke whose IDs start so, and gives one of the IDs. */
Verdict store_match_sessions(Store *store, const char *user_id, const char *prefix, int64_t *ret_count,
                             char ret_id[UUID_SIZE]);
/* The same for a short ID. If only revoked sessions have it, the count is 0 but one of their IDs is given. */
Verdict store_match_short_id(Store *store, const char *user_id, const char *short_id, int64_t *ret_count,
                             char ret_id[UUID_SIZE]);

typedef struct SessionChoice {
        const char *keep; /* A set of IDs, or NULL. */
        bool only_sign_ins;
        const char *audience; /* NULL: any. */
} SessionChoice;

Verdict store_revoke_sessions(Store *store, const char *user_id, SessionChoice choice, bool keep_running,
                              const Instant *now, bool *ret_changed);

/* Of the user's sessions that are not revoked or expired, even if they are used up. Steady, and 0 if there is
 * none. */
typedef struct LastEnds {
        usec_t expires_at, deadline;
} LastEnds;

Verdict store_find_last_ends(Store *store, const char *user_id, const Instant *now, LastEnds *ret);

/* Finds a live sign-in of the user's that is older than their n_kept newest, among those that compete with
 * the newcomer: all of its audience, and all others unless one of the two is confined. */
Verdict store_find_surplus_sign_in(Store *store, const char *user_id, const SessionRecord *newcomer,
                                   const Instant *now, int64_t n_kept, SessionRecord *ret);

Verdict store_add_token(Store *store, const TokenRecord *token);
Verdict store_update_token(Store *store, const TokenRecord *token);
Verdict store_find_credential(Store *store, const Digest *digest,
                              Credential *ret); /* Or VERDICT_UNKNOWN_TOKEN. */

/* Spends the session's refresh token and blacklists its access token. */
Verdict store_retire_tokens(Store *store, const char *session_id, const Instant *now, const char *origin);

/* When the last access token that can still be used expires, in steady time; 0 if there is none. */
Verdict store_last_access_expiry(Store *store, usec_t *ret);

/* Each of these deletes one small batch of what ended before the cutoff, and says whether to go on. */
typedef struct Sweep {
        Instant cutoff;
        const char *spared; /* A JSON array of session IDs, or NULL. */
        const char *guests; /* The same, of users' names. Their used-up sessions stay until they expire. */
        char cursor[ARCHIVE_ID_SIZE]; /* The ID of a session or an archive. */
        bool more;
} Sweep;

Verdict store_sweep_blacklist(Store *store, Sweep *sweep);
Verdict store_sweep_sessions(Store *store, Sweep *sweep);
Verdict store_sweep_codes(Store *store, Sweep *sweep);
Verdict store_sweep_imports(Store *store, Sweep *sweep);
Verdict store_sweep_audit(Store *store, Sweep *sweep);

typedef struct AuditFilter {
        const char *user, *event, *origin, *reason; /* NULL: any. */
        bool only_refusals;
        int64_t after_id, before_id, limit;
        usec_t since, until; /* The first is included. 0: no bound. */
} AuditFilter;

typedef Verdict AuditVisitor(const AuditRecord *record, void *userdata);

Verdict store_add_audit(Store *store, const AuditRecord *record);
Verdict store_last_audit_id(Store *store, int64_t *ret);
Verdict store_list_audit(Store *store, const AuditFilter *filter, AuditVisitor *visit,
                         void *userdata); /* Newest first. */
Verdict store_list_alarms(Store *store, usec_t since, int64_t limit, AuditVisitor *visit, void *userdata);
Verdict store_trim_refusals(Store *store, int64_t n_kept, int64_t n_at_most);

typedef struct Census {
        int64_t users, disabled_users, locked_users, sessions;
        int64_t alarms; /* Since the time given. */
        usec_t last_alarm_at;
} Census;

Verdict store_take_census(Store *store, const Instant *now, usec_t since, Census *ret);

/* A row of statistics. */
typedef struct Tally {
        char name[USER_NAME_MAX + 1];
        int64_t first, second;
} Tally;

#define TALLIES_MAX 24

typedef struct Tallies {
        size_t count;
        Tally rows[TALLIES_MAX];
} Tallies;

/* Live sessions and logins of the users who have most. The JSON array has a session's ID for each login. */
Verdict store_tally_users(Store *store, const Instant *now, const char *logins, Tallies *ret);
/* When each lock ends, the latest first. */
Verdict store_tally_locks(Store *store, const Instant *now, Tallies *ret);
/* Sign-ins that succeeded and failed, in each of the 24 hours up to now. */
Verdict store_tally_hours(Store *store, const Instant *now, Tallies *ret);
/* Failed sign-ins in those hours, of the origins that have most. */
Verdict store_tally_origins(Store *store, const Instant *now, Tallies *ret);

/* Logs the first fault that it finds. */
Verdict store_check_integrity(Store *store);
/* The latest wall time in the recent past, by the store's own account. */
Verdict store_latest_wall(Store *store, usec_t *ret);
/* Writes the store as it is at one moment to a file that is new, without holding up its writers. */
Verdict store_copy(Store *store, const char *path);
Verdict store_revoke_everything(Store *store, const Instant *now);
