"""The daemon's end of the PAM socket: counted uses, and peers that misbehave."""

import contextlib
import socket
import time

import pytest

from harness import wire
from harness.accounts import ALICE
from harness.programs import needs_root, wait_for


@pytest.mark.parametrize("uses", [1, 3])
def test_twenty_requests_at_once_get_exactly_the_uses_there_are(daemon, uses):
    request = wire.request(daemon.issue(uses=uses)["token"])
    with contextlib.ExitStack() as stack:
        with daemon.frozen():
            connections = [stack.enter_context(wire.connect(daemon.socket)) for _ in range(20)]
            for connection in connections:
                connection.send(request)
        replies = sorted(map(wire.reply_type, connections))
    assert replies == [wire.ACCEPTED] * uses + [wire.REFUSED] * (20 - uses)


def test_a_revocation_that_gets_the_store_first_is_neither_missed_nor_undone(daemon):
    request = wire.request(daemon.issue(uses=2)["token"])
    assert wire.ask(daemon.socket, request) == wire.ACCEPTED
    with wire.connect(daemon.socket) as connection:
        with daemon.store_locked() as store:
            store.execute("UPDATE sessions SET revoked_at = 1")
            connection.send(request)
            time.sleep(0.2)  # For the daemon to find the token good, and wait for the lock.
            store.execute("COMMIT")
        assert wire.reply_type(connection) != wire.ACCEPTED
    assert daemon.sql("SELECT revoked_at, uses_left FROM sessions") == [(1, 1)]


def test_a_use_is_given_back_if_the_reply_cannot_be_delivered(daemon, pam):
    token = daemon.issue(uses=1)["token"]
    with wire.connect(daemon.socket) as connection:
        connection.shutdown(socket.SHUT_RD)
        connection.send(wire.request(token))
        wait_for(lambda: daemon.last_audit()["event"] == "refund", "the refund")
    assert [pam.admits(token), pam.admits(token)] == [True, False]


def test_a_login_sets_the_time_of_last_use(daemon, pam):
    session = daemon.issue()
    assert "last_used_at" not in session and pam.admits(session["token"])
    assert daemon.admin("ListSessions", user="alice")[0]["last_used_at"] >= session["created_at"]


@pytest.mark.parametrize("spoil", [
    lambda good: b"", lambda good: b"GET / HTTP/1.1\r\n\r\n", lambda good: good[:len(good) // 2],
    lambda good: good + bytes(20000), lambda good: b"AT\2" + good[3:], lambda good: b"AT\1\x80" + good[4:],
], ids=["empty", "junk", "half", "oversize", "newer version", "a reply"])
def test_a_malformed_request_is_refused_and_costs_no_use(daemon, spoil):
    request = wire.request(daemon.issue(uses=1)["token"])
    assert wire.ask(daemon.socket, spoil(request)) == wire.REFUSED
    assert wire.ask(daemon.socket, request) == wire.ACCEPTED


def test_a_silent_connection_holds_nobody_up_and_is_dropped(daemon):
    request = wire.request(daemon.issue()["token"])
    with wire.connect(daemon.socket) as silent:
        assert wire.ask(daemon.socket, request) == wire.ACCEPTED
        assert silent.recv(1) == b""


@needs_root
def test_a_users_silent_connections_make_way_for_their_login(daemon):
    request = wire.request(daemon.issue()["token"])
    with contextlib.ExitStack() as stack:
        for _ in range(40):
            stack.enter_context(wire.connect(daemon.socket, ALICE))
        assert wire.ask(daemon.socket, request, ALICE) == wire.ACCEPTED
