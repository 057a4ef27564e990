#include "authtokd/store/schema.h"

#include <inttypes.h>
#include <stdio.h>

#include "authtokd/base/events.h"
#include "authtokd/base/log.h"
#include "common/util/text.h"

#define APPLICATION_ID 0x61746f6b /* "atok" */

#define HAS_OLD_KEY "email GLOB '*[^ -~]*' AND email_key != key_of_email(email)"
/* The first version in which the keys of emails are normalised. */
#define VERSION_OF_NORMAL_KEYS 6

/* Step N takes a store from version N to N + 1. A step that has been released is never edited. */
static const char *const steps[] = {
        "CREATE TABLE users ("
        "  id TEXT PRIMARY KEY, name TEXT NOT NULL UNIQUE, email TEXT NOT NULL, email_key TEXT NOT NULL,"
        "  roles TEXT NOT NULL, disabled INTEGER NOT NULL, created_at INTEGER NOT NULL,"
        "  uid INTEGER NOT NULL, deletion_mark TEXT NOT NULL"
        ") WITHOUT ROWID;"
        "CREATE UNIQUE INDEX users_by_email ON users (email_key) WHERE email_key != '';"

        "CREATE TABLE sessions ("
        "  id TEXT PRIMARY KEY, user_id TEXT NOT NULL REFERENCES users ON DELETE CASCADE,"
        "  kind INTEGER NOT NULL, scope TEXT NOT NULL, networks TEXT NOT NULL, label TEXT NOT NULL,"
        "  origin TEXT NOT NULL, created_at INTEGER NOT NULL, uses_left INTEGER NOT NULL,"
        "  expires_at INTEGER NOT NULL, last_used_at INTEGER NOT NULL, revoked_at INTEGER NOT NULL"
        ") WITHOUT ROWID;"
        "CREATE INDEX sessions_by_user ON sessions (user_id);"

        "CREATE TABLE tokens ("
        "  digest BLOB PRIMARY KEY, session_id TEXT NOT NULL REFERENCES sessions ON DELETE CASCADE,"
        "  kind INTEGER NOT NULL, expires_at INTEGER NOT NULL"
        ") WITHOUT ROWID;"
        "CREATE INDEX tokens_by_session ON tokens (session_id);"

        "CREATE TABLE audit ("
        "  id INTEGER PRIMARY KEY, time INTEGER NOT NULL, event TEXT NOT NULL, reason TEXT NOT NULL,"
        "  user TEXT NOT NULL, session_id TEXT NOT NULL, service TEXT NOT NULL, origin TEXT NOT NULL,"
        "  detail TEXT NOT NULL"
        ");"

        "CREATE TABLE clock ("
        "  steady INTEGER NOT NULL, wall INTEGER NOT NULL, uptime INTEGER NOT NULL, boot_id TEXT NOT NULL"
        ");"
        "INSERT INTO clock VALUES (0, 0, 0, '');",

        "ALTER TABLE users ADD password_hash TEXT NOT NULL DEFAULT '';"
        "ALTER TABLE users ADD failures INTEGER NOT NULL DEFAULT 0;"
        "ALTER TABLE users ADD locked_until INTEGER NOT NULL DEFAULT 0;"
        "ALTER TABLE users ADD extra_scope TEXT NOT NULL DEFAULT '';"
        "ALTER TABLE users ADD unvouched INTEGER NOT NULL DEFAULT 0;"

        "CREATE TABLE old_passwords ("
        "  id INTEGER PRIMARY KEY, user_id TEXT NOT NULL REFERENCES users ON DELETE CASCADE, hash TEXT NOT NULL"
        ");"
        "CREATE INDEX old_passwords_by_user ON old_passwords (user_id);"

        "ALTER TABLE sessions ADD signed_in INTEGER NOT NULL DEFAULT 0;"
        "ALTER TABLE sessions ADD audience TEXT NOT NULL DEFAULT '';"
        "ALTER TABLE sessions ADD deadline INTEGER NOT NULL DEFAULT 0;"
        "ALTER TABLE sessions ADD evicted_at INTEGER NOT NULL DEFAULT 0;"
        "ALTER TABLE sessions ADD retriable BLOB NOT NULL"
        "  DEFAULT x'0000000000000000000000000000000000000000000000000000000000000000';"
        "UPDATE sessions SET deadline = expires_at;"

        "ALTER TABLE tokens ADD retired_at INTEGER NOT NULL DEFAULT 0;"
        "ALTER TABLE tokens ADD retired_by TEXT NOT NULL DEFAULT '';"
        "DROP INDEX tokens_by_session;"
        "CREATE INDEX tokens_by_session ON tokens (session_id, retired_at);"
        "CREATE INDEX blacklist ON tokens (expires_at) WHERE retired_at != 0;"

        "CREATE INDEX audit_by_time ON audit (time);",

        "ALTER TABLE sessions ADD end_at_expiry INTEGER NOT NULL DEFAULT 0;"
        "ALTER TABLE sessions ADD keep_running INTEGER NOT NULL DEFAULT 0;"
        "ALTER TABLE tokens ADD predecessor BLOB NOT NULL"
        "  DEFAULT x'0000000000000000000000000000000000000000000000000000000000000000';",

        "CREATE INDEX refusals ON audit (id) WHERE reason != '' AND reason != 'token-reused';"
        "CREATE INDEX alarms ON audit (time) WHERE reason = 'token-reused';",

        "ALTER TABLE users ADD email_verified INTEGER NOT NULL DEFAULT 0;"
        "ALTER TABLE users ADD email_vouched INTEGER NOT NULL DEFAULT 0;"
        "ALTER TABLE users ADD import_id INTEGER NOT NULL DEFAULT 0;"
        "CREATE INDEX users_by_import ON users (import_id) WHERE import_id != 0;"

        "CREATE TABLE imports ("
        "  id INTEGER PRIMARY KEY, uid INTEGER NOT NULL, expires_at INTEGER NOT NULL, faulty INTEGER NOT NULL"
        ");"

        "CREATE TABLE codes ("
        "  digest BLOB PRIMARY KEY, user_id TEXT NOT NULL REFERENCES users ON DELETE CASCADE,"
        "  purpose INTEGER NOT NULL, mailed INTEGER NOT NULL, expires_at INTEGER NOT NULL,"
        "  UNIQUE (user_id, purpose, mailed)"
        ") WITHOUT ROWID;"

        "CREATE TABLE identities ("
        "  issuer TEXT NOT NULL, subject TEXT NOT NULL, awaited INTEGER NOT NULL,"
        "  user_id TEXT NOT NULL REFERENCES users ON DELETE CASCADE, email TEXT NOT NULL,"
        "  by_password INTEGER NOT NULL, PRIMARY KEY (issuer, subject, awaited), UNIQUE (user_id, issuer)"
        ") WITHOUT ROWID;",

        "ALTER TABLE users ADD wrong_codes INTEGER NOT NULL DEFAULT 0;"
        "ALTER TABLE users ADD has_totp INTEGER NOT NULL DEFAULT 0;"
        "ALTER TABLE users ADD quota_whole_at INTEGER NOT NULL DEFAULT 0;"
        "ALTER TABLE sessions ADD confined INTEGER NOT NULL DEFAULT 0;"
        "ALTER TABLE sessions ADD second_factor INTEGER NOT NULL DEFAULT 0;"
        "ALTER TABLE sessions ADD quota_whole_at INTEGER NOT NULL DEFAULT 0;"

        "CREATE TABLE totp ("
        "  user_id TEXT PRIMARY KEY REFERENCES users ON DELETE CASCADE, seed TEXT NOT NULL,"
        "  last_step INTEGER NOT NULL, confirm_by INTEGER NOT NULL"
        ") WITHOUT ROWID;"

        "CREATE TABLE recovery_codes ("
        "  user_id TEXT NOT NULL REFERENCES totp ON DELETE CASCADE, digest BLOB NOT NULL,"
        "  PRIMARY KEY (user_id, digest)"
        ") WITHOUT ROWID;"

        /* A user whose new key is another's keeps the old one. */
        "UPDATE OR IGNORE users SET email_key = key_of_email(email) WHERE " HAS_OLD_KEY ";",
};

#define VERSION ((int64_t) ELEMENTSOF(steps))

static Verdict read_version(Store *store, int64_t *ret) {
        int64_t version, application, tables;

        TRY(sql_number(store, "PRAGMA user_version", NULL, &version));
        TRY(sql_number(store, "PRAGMA application_id", NULL, &application));
        TRY(sql_number(store, "SELECT count(*) FROM sqlite_master", NULL, &tables));

        if (version < 0 || (application != APPLICATION_ID && (version > 0 || tables > 0))) {
                log_error("%s is not an authtok store, and was left as it is", store->path);
                return VERDICT_FAULT;
        }
        if (version > VERSION) {
                log_error("%s has version %" PRIi64 ", newer than this authtokd's %" PRIi64
                          ", and was left as it is: upgrade authtok again",
                          store->path, version, VERSION);
                return VERDICT_FAULT;
        }
        *ret = version;
        return VERDICT_OK;
}

Verdict schema_check(Store *store, bool *ret_current, bool *ret_empty) {
        int64_t version;

        TRY(read_version(store, &version));
        *ret_current = version == VERSION;
        *ret_empty = version == 0;
        return VERDICT_OK;
}

static void key_of_email(sqlite3_context *context, int n_arguments, sqlite3_value **arguments) {
        const char *email = (const char *) sqlite3_value_text(arguments[0]);
        char key[EMAIL_KEY_SIZE];

        if (email && email_key_make(email, key))
                sqlite3_result_text(context, key, -1, SQLITE_TRANSIENT);
        else
                sqlite3_result_error_nomem(context);
}

static Verdict report_collisions(Store *store) {
        QUERY(query, store,
              "SELECT name, (SELECT name FROM users AS holder WHERE holder.email_key = key_of_email(users.email)"
              " AND holder.email_key != '') FROM users WHERE " HAS_OLD_KEY " ORDER BY name",
              NULL);

        while (sql_next_row(&query)) {
                AuditRecord record = { .time = clock_now(&(Instant){}).wall, .origin = "uid:0" };
                char other[USER_NAME_MAX + 1];

                TEXT_COPY(event_name(EVENT_EMAIL_COLLISION), record.event);
                TEXT_ESCAPE(strempty((const char *) sqlite3_column_text(query.statement, 0)), record.user);
                TEXT_ESCAPE(strempty((const char *) sqlite3_column_text(query.statement, 1)), other);
                snprintf(record.detail, sizeof record.detail,
                         "the email is that of \"%s\" in another spelling", other);
                log_warning(
                        "Users \"%s\" and \"%s\" have one email in two spellings. Both can still sign in: "
                        "see \"authtok doctor\".",
                        record.user, other);
                TRY(store_last_audit_id(store, &record.id));
                record.id++;
                TRY(store_add_audit(store, &record));
        }
        return query.verdict;
}

Verdict schema_migrate(Store *store) {
        TRANSACTION(transaction);
        char stamp[96];
        int64_t version;

        if (sqlite3_create_function(store->db, "key_of_email", 1,
                                    SQLITE_UTF8 | SQLITE_DETERMINISTIC | SQLITE_DIRECTONLY, NULL,
                                    key_of_email, NULL, NULL) != SQLITE_OK)
                return sql_fault(store);
        TRY(store_begin(store, &transaction));
        TRY(read_version(store, &version));
        for (int64_t step = version; step < VERSION; step++)
                if (sqlite3_exec(store->db, steps[step], NULL, NULL, NULL) != SQLITE_OK)
                        return sql_fault(store);
        if (version < VERSION_OF_NORMAL_KEYS)
                TRY(report_collisions(store));

        snprintf(stamp, sizeof stamp, "PRAGMA application_id = %d; PRAGMA user_version = %" PRIi64,
                 APPLICATION_ID, VERSION);
        if (sqlite3_exec(store->db, stamp, NULL, NULL, NULL) != SQLITE_OK)
                return sql_fault(store);
        return store_commit(&transaction);
}
