#pragma once

/* Which member of a record goes in which column: they have the same names. Each table's key comes first and
 * is listed apart, so that ?1 is the key in a statement that is given a whole record. */

#include "authtokd/store/sql.h"

// clang-format off
#define USER_COLUMNS(X) \
        X(users, UserRecord, name) \
        X(users, UserRecord, email) \
        X(users, UserRecord, email_key) \
        X(users, UserRecord, roles) \
        X(users, UserRecord, disabled) \
        X(users, UserRecord, created_at) \
        X(users, UserRecord, uid) \
        X(users, UserRecord, deletion_mark) \
        X(users, UserRecord, password_hash) \
        X(users, UserRecord, failures) \
        X(users, UserRecord, locked_until) \
        X(users, UserRecord, extra_scope) \
        X(users, UserRecord, unvouched) \
        X(users, UserRecord, email_verified) \
        X(users, UserRecord, email_vouched) \
        X(users, UserRecord, import_id) \
        X(users, UserRecord, wrong_codes) \
        X(users, UserRecord, has_totp) \
        X(users, UserRecord, quota_whole_at)

#define SESSION_COLUMNS(X) \
        X(sessions, SessionRecord, user_id) \
        X(sessions, SessionRecord, kind) \
        X(sessions, SessionRecord, scope) \
        X(sessions, SessionRecord, networks) \
        X(sessions, SessionRecord, label) \
        X(sessions, SessionRecord, origin) \
        X(sessions, SessionRecord, created_at) \
        X(sessions, SessionRecord, uses_left) \
        X(sessions, SessionRecord, expires_at) \
        X(sessions, SessionRecord, last_used_at) \
        X(sessions, SessionRecord, revoked_at) \
        X(sessions, SessionRecord, signed_in) \
        X(sessions, SessionRecord, audience) \
        X(sessions, SessionRecord, deadline) \
        X(sessions, SessionRecord, evicted_at) \
        X(sessions, SessionRecord, retriable) \
        X(sessions, SessionRecord, end_at_expiry) \
        X(sessions, SessionRecord, keep_running) \
        X(sessions, SessionRecord, confined) \
        X(sessions, SessionRecord, second_factor) \
        X(sessions, SessionRecord, quota_whole_at)

#define TOKEN_COLUMNS(X) \
        X(tokens, TokenRecord, session_id) \
        X(tokens, TokenRecord, kind) \
        X(tokens, TokenRecord, expires_at) \
        X(tokens, TokenRecord, retired_at) \
        X(tokens, TokenRecord, retired_by) \
        X(tokens, TokenRecord, predecessor)

#define CODE_COLUMNS(X) \
        X(codes, CodeRecord, user_id) \
        X(codes, CodeRecord, purpose) \
        X(codes, CodeRecord, mailed) \
        X(codes, CodeRecord, expires_at)

#define TOTP_COLUMNS(X) \
        X(totp, TotpRecord, seed) \
        X(totp, TotpRecord, last_step) \
        X(totp, TotpRecord, confirm_by)

#define IDENTITY_COLUMNS(X) \
        X(identities, IdentityRecord, subject) \
        X(identities, IdentityRecord, awaited) \
        X(identities, IdentityRecord, user_id) \
        X(identities, IdentityRecord, email) \
        X(identities, IdentityRecord, by_password)

#define IMPORT_COLUMNS(X) \
        X(imports, ImportRecord, uid) \
        X(imports, ImportRecord, expires_at) \
        X(imports, ImportRecord, faulty)

#define AUDIT_COLUMNS(X) \
        X(audit, AuditRecord, time) \
        X(audit, AuditRecord, event) \
        X(audit, AuditRecord, reason) \
        X(audit, AuditRecord, user) \
        X(audit, AuditRecord, session_id) \
        X(audit, AuditRecord, service) \
        X(audit, AuditRecord, origin) \
        X(audit, AuditRecord, detail)

#define COLUMNS(record, key, list) { SQL_COLUMN(, record, key) list(SQL_COLUMN) { .type = SQL_END } }
#define SQL_INTO(table, key, list) " INTO " table " (" key list(SQL_NAME) ") VALUES (?" list(SQL_PARAMETER) ")"
#define SQL_INSERT(table, key, list) "INSERT" SQL_INTO(table, key, list)
#define SQL_REPLACE(table, key, list) "REPLACE" SQL_INTO(table, key, list)
// clang-format on

#define USER_FIELDS "users.id" USER_COLUMNS(SQL_QUALIFIED)
#define SESSION_FIELDS "sessions.id" SESSION_COLUMNS(SQL_QUALIFIED)

/* Whether a row of users is one yet. */
#define IS_USER "import_id NOT IN (SELECT id FROM imports)"

/* With steady time as ?2. */
#define IS_LIVE "revoked_at = 0 AND evicted_at = 0 AND uses_left != 0 AND expires_at > ?2"

/* Whether the session is in a set that is given as a JSON array, or as NULL. */
#define IS_AMONG(parameter) "sessions.id IN (SELECT value FROM json_each(" parameter "))"

extern const Column user_columns[], session_columns[];
