"""What the application keeps. It is all on disk, so any worker process can serve any request."""

import os
import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path

import authtok_bus

# systemd sets the variable, from StateDirectory= in the unit.
PATH = Path(os.environ["STATE_DIRECTORY"], "notes.db")

SCHEMA = """
CREATE TABLE IF NOT EXISTS browsers (
    cookie_digest PRIMARY KEY, user, access_token, refresh_token, expires_at);
CREATE INDEX IF NOT EXISTS browsers_by_user ON browsers (user);
CREATE INDEX IF NOT EXISTS browsers_by_expiry ON browsers (expires_at);
CREATE TABLE IF NOT EXISTS notes (id INTEGER PRIMARY KEY, owner, text);
CREATE INDEX IF NOT EXISTS notes_by_owner ON notes (owner);
"""


@contextmanager
def reading() -> Iterator[sqlite3.Connection]:
    # A writer may be waiting for the daemon, so wait longer than it does.
    with closing(sqlite3.connect(PATH, timeout=authtok_bus.TIMEOUT_SECONDS + 5)) as db:
        yield db


@contextmanager
def writing() -> Iterator[sqlite3.Connection]:
    """A transaction. Of all threads in all processes, only one at a time is inside it."""
    with reading() as db, db:
        db.execute("BEGIN IMMEDIATE")
        yield db


def create() -> None:
    PATH.touch(mode=0o600)
    with reading() as db:
        db.executescript(SCHEMA)
