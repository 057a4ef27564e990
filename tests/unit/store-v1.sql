-- A store as version 1 left it, at the fixture's starting time. It must not follow the schema in the daemon.

PRAGMA journal_mode = WAL;
PRAGMA application_id = 0x61746f6b;
PRAGMA user_version = 1;

CREATE TABLE users (
        id TEXT PRIMARY KEY, name TEXT NOT NULL UNIQUE, email TEXT NOT NULL, email_key TEXT NOT NULL,
        roles TEXT NOT NULL, disabled INTEGER NOT NULL, created_at INTEGER NOT NULL,
        uid INTEGER NOT NULL, deletion_mark TEXT NOT NULL
) WITHOUT ROWID;
CREATE UNIQUE INDEX users_by_email ON users (email_key) WHERE email_key != '';

CREATE TABLE sessions (
        id TEXT PRIMARY KEY, user_id TEXT NOT NULL REFERENCES users ON DELETE CASCADE,
        kind INTEGER NOT NULL, scope TEXT NOT NULL, networks TEXT NOT NULL, label TEXT NOT NULL,
        origin TEXT NOT NULL, created_at INTEGER NOT NULL, uses_left INTEGER NOT NULL,
        expires_at INTEGER NOT NULL, last_used_at INTEGER NOT NULL, revoked_at INTEGER NOT NULL
) WITHOUT ROWID;
CREATE INDEX sessions_by_user ON sessions (user_id);

CREATE TABLE tokens (
        digest BLOB PRIMARY KEY, session_id TEXT NOT NULL REFERENCES sessions ON DELETE CASCADE,
        kind INTEGER NOT NULL, expires_at INTEGER NOT NULL
) WITHOUT ROWID;
CREATE INDEX tokens_by_session ON tokens (session_id);

CREATE TABLE audit (
        id INTEGER PRIMARY KEY, time INTEGER NOT NULL, event TEXT NOT NULL, reason TEXT NOT NULL,
        user TEXT NOT NULL, session_id TEXT NOT NULL, service TEXT NOT NULL, origin TEXT NOT NULL,
        detail TEXT NOT NULL
);

CREATE TABLE clock (
        steady INTEGER NOT NULL, wall INTEGER NOT NULL, uptime INTEGER NOT NULL, boot_id TEXT NOT NULL
);

INSERT INTO clock VALUES (1800000000000000, 1800000000000000, 3600000000, 'first');
INSERT INTO users VALUES ('u', 'root', 'Root@example.org', 'root@example.org', 'editor', 0, 1, 0, '');
INSERT INTO audit VALUES (41, 1800000000000000, 'issue', '', 'root', 'live', '', 'uid:0', '');

-- All but the last expire in an hour.
INSERT INTO sessions VALUES
        ('live',    'u', 1, 'ssh', '', 'laptop', 'uid:0', 1, -1, 1800003600000000, 0, 0),
        ('once',    'u', 1, 'ssh', '', '',       'uid:0', 1,  1, 1800003600000000, 0, 0),
        ('revoked', 'u', 1, 'ssh', '', '',       'uid:0', 1, -1, 1800003600000000, 0, 2),
        ('expired', 'u', 1, 'ssh', '', '',       'uid:0', 1, -1, 1800000000000000, 0, 0);

-- The SHA-256 of the tokens in migration.c.
INSERT INTO tokens VALUES
        (x'b1f1e67992c74cd4127c8dae59dd558538b85285edd97e7be01f1654f299fd67', 'live', 1, 1800003600000000),
        (x'7c0004226ebebe60b1c80e716aa500a2a04eb30d854d5ca696db90e4ea702939', 'once', 1, 1800003600000000),
        (x'fd8607113410d6ea4fe0b0466313b787c3310cfd7bb3b2b5272f02ffda26e3be', 'revoked', 1, 1800003600000000),
        (x'b0ba9e82d975cbaf4f2c1b65229d324fa5b47a02c2fe41819593987c68566eec', 'expired', 1, 1800000000000000);
