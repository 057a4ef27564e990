"""Stores with very many users, each with a session.

Signing in half a million times would take a day. So one user signs in, and their rows are copied.
"""

import hashlib
import os
import secrets
import shutil
import sqlite3
import uuid
from contextlib import closing, contextmanager

from drivers import daemon
from drivers.cli import issue, issue_refresh

import applications


def _copy_rows(store, table, where, value, changes):
    """Adds a copy of one row for each dictionary of changes."""
    cursor = store.execute(f"SELECT * FROM {table} WHERE {where}", [value])
    original = dict(zip([column[0] for column in cursor.description], cursor.fetchone()))
    store.executemany(f"INSERT INTO {table} VALUES ({', '.join(':' + name for name in original)})",
                      (original | change for change in changes))


def _digest(token):
    return hashlib.sha256(token.encode()).digest()


class Population:
    """A state folder of its own. Only these accounts are bound, or the size of /etc/passwd would count."""

    def __init__(self, size, accounts):
        self.size = size
        self._folder = daemon.STATE.with_name(f"authtok-{size}")
        self._folder.mkdir()
        with self.in_place():
            self.login_tokens = {account: issue(account, "ssh", "--ttl", "1d").token for account in accounts}
            self.rotating_tokens = {account: issue_refresh(account, "ssh").token for account in accounts}
            self.user = applications.new_user()
            original = applications.sign_in(self.user)
        self._unspent = ["atr_" + secrets.token_urlsafe(32) for _ in range(size - len(accounts) - 1)]
        with self._store() as store:
            self._multiply(store, original)

    @contextmanager
    def _store(self):
        with closing(sqlite3.connect(self._folder / "store.db")) as store, store:
            store.execute("PRAGMA cache_size = -1000000")
            yield store

    def _multiply(self, store, original):
        """The IDs are random, so that no two rows that belong together lie near each other by chance."""
        session, user = store.execute("SELECT id, user_id FROM sessions JOIN tokens ON session_id = id "
                                      "WHERE digest = ?", [_digest(original)]).fetchone()
        people = [(str(uuid.uuid4()), str(uuid.uuid4()), token) for token in self._unspent]
        _copy_rows(store, "users", "id = ?", user,
                   ({"id": id, "name": f"person{n}", "email": f"person{n}@example.org", "uid": -1,
                     "email_key": f"person{n}@example.org"} for n, (id, _, _) in enumerate(people)))
        _copy_rows(store, "sessions", "id = ?", session, ({"id": id, "user_id": of} for of, id, _ in people))
        _copy_rows(store, "tokens", "digest = ?", _digest(original),
                   ({"digest": _digest(token), "session_id": of} for _, of, token in people))
        _copy_rows(store, "tokens", "session_id = ? AND kind = 2", session,
                   ({"digest": os.urandom(32), "session_id": of} for _, of, _ in people))

    def take_refresh_tokens(self, count):
        return [self._unspent.pop() for _ in range(count)]

    def expire(self, count):
        """Makes so many sessions due for the next clean-up, and returns the ID that it will reach last."""
        with self._store() as store:
            store.executemany("UPDATE sessions SET expires_at = 1 WHERE id = "
                              "(SELECT session_id FROM tokens WHERE digest = ?)",
                              ([_digest(token)] for token in self.take_refresh_tokens(count)))
            return store.execute("SELECT max(id) FROM sessions WHERE expires_at = 1").fetchone()[0]

    @contextmanager
    def in_place(self):
        """Makes it the daemon's store, within daemon.store_set_aside(). The daemon is left stopped."""
        self._folder.rename(daemon.STATE)
        try:
            yield
        finally:
            daemon.stop()
            daemon.STATE.rename(self._folder)

    def remove(self):
        shutil.rmtree(self._folder)
