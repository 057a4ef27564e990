"""The store and the key file."""

import json
import os
import sqlite3

import pytest

from harness.pam import AUTHINFO_UNAVAIL


def test_the_first_start_makes_a_versioned_wal_store_and_a_key_for_its_own_eyes(daemon):
    assert daemon.sql("PRAGMA journal_mode") == [("wal",)]
    assert daemon.sql("PRAGMA user_version")[0][0] >= 1
    assert [key["alg"] for key in json.loads(daemon.keys.read_text())["keys"]] == ["EdDSA"]
    assert {path.stat().st_mode & 0o777 for path in daemon.state.iterdir()} == {0o600}


def make_newer(daemon):
    daemon.sql("PRAGMA user_version = 9999")


def make_foreign(daemon):
    daemon.store.unlink()
    daemon.sql("CREATE TABLE recipes (name)")


def make_junk(daemon):
    daemon.store.write_bytes(b"junk" * 2048)


@pytest.mark.parametrize("spoil, message", [
    (make_newer, "version 9999, newer"), (make_foreign, "not an authtok store"),
    (make_junk, "not a database"),
])
def test_a_store_that_is_not_its_own_is_refused_untouched(daemon, spoil, message):
    token = daemon.issue()["token"]
    daemon.stop()
    good = daemon.store.read_bytes()
    spoil(daemon)
    spoilt = daemon.store.read_bytes()
    result = daemon.run()
    assert result.returncode == os.EX_DATAERR and message in result.stderr
    assert daemon.store.read_bytes() == spoilt
    daemon.store.write_bytes(good)
    daemon.start()
    daemon.verify(token)


def test_a_newer_store_is_not_even_checkpointed(daemon):
    daemon.issue()
    make_newer(daemon)
    daemon.kill()
    files = daemon.store, daemon.state / "store.db-wal"
    before = [path.read_bytes() for path in files]
    assert "version 9999, newer" in daemon.run().stderr
    assert [path.read_bytes() for path in files] == before


@pytest.mark.parametrize("spoil, message", [
    (lambda text: "", "damaged"),
    (lambda text: text[:len(text) // 2], "damaged"),
    (lambda text: text.replace('"secret": "', '"secret": "AAAA'), "damaged"),
    (lambda text: text.replace("EdDSA", "none"), "damaged"),
    (lambda text: json.dumps({**json.loads(text), "version": 9999}), "newer"),
], ids=["empty", "cut", "long secret", "unknown algorithm", "newer"])
def test_a_key_file_that_cannot_be_read_is_not_replaced(daemon, spoil, message):
    token, good = daemon.issue(kind="access")["token"], daemon.keys.read_text()
    daemon.stop()
    daemon.keys.write_text(spoil(good))
    result = daemon.run()
    assert result.returncode == os.EX_DATAERR and message in result.stderr
    assert daemon.keys.read_text() == spoil(good)
    daemon.keys.write_text(good)
    daemon.start()
    daemon.verify(token)


def test_no_token_reaches_the_disk_or_the_log(daemon, pam):
    sessions = [daemon.issue(kind=kind) for kind in ("login", "access")]
    for session in sessions:
        assert pam.admits(session["token"])
        assert not pam.admits(session["token"], user=session["token"])
    daemon.last_audit()
    written = b"".join(path.read_bytes() for path in [*daemon.state.iterdir(), daemon.log_file])
    for session in sessions:
        assert session["session_id"].encode() in written
        for part in session["token"][:60], session["token"][-20:], session["token"].replace("-", ""):
            assert part.encode() not in written


def test_two_daemons_cannot_share_a_folder(daemon, pam):
    result = daemon.run()
    assert result.returncode != 0 and "Another authtokd" in result.stderr
    assert pam.admits(daemon.issue()["token"])


def test_a_store_overwritten_in_use_gives_no_answer_from_its_cache(daemon, pam, cli):
    token = daemon.issue()["token"]
    assert pam.admits(token)
    daemon.last_audit()
    make_junk(daemon)
    assert pam.authenticate(token).result == AUTHINFO_UNAVAIL
    assert "journalctl" in cli("sessions", status=3).stderr


def test_a_use_that_cannot_be_written_is_not_spent(daemon, pam):
    counted, unlimited = daemon.issue(uses=1)["token"], daemon.issue()["token"]
    blocker = sqlite3.connect(daemon.store)
    blocker.execute("BEGIN IMMEDIATE")
    assert pam.authenticate(counted).result == AUTHINFO_UNAVAIL
    assert pam.admits(unlimited)
    blocker.close()
    assert pam.admits(counted)
