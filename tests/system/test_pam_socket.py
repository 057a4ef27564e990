"""Any local user can reach the PAM socket, and can do no harm there."""

import time
from contextlib import ExitStack

import pytest

from drivers import daemon, pam_socket
from drivers.cli import issue, refusal_reasons, sessions
from drivers.hosts import PAMTESTER
from drivers.pam_socket import ACCEPTED, AUTHENTICATE, CLOSED, REFUSED, exchange, packet, request
from drivers.processes import at_best_within

# Each spoils a request that would be accepted.
DAMAGE = {
    "junk": lambda good: bytes(range(256)),
    "empty": lambda good: b"",
    "half a header": lambda good: good[:3],
    "a header alone": lambda good: good[:5],
    "half a message": lambda good: good[:len(good) // 2],
    "no last terminator": lambda good: good[:-1],
    "wrong magic": lambda good: b"XX" + good[2:],
    "unknown version": lambda good: good[:2] + b"\xff" + good[3:],
    "unknown type": lambda good: good[:3] + b"\x7f" + good[4:],
    "a reply's type": lambda good: good[:3] + bytes([ACCEPTED]) + good[4:],
    "oversize": lambda good: good[:4] + bytes([good[4] + 1]) + good[5:] + b"x" * 100_000 + b"\0",
}


def test_a_user_can_check_no_uid_but_their_own(account, other_account):
    data = request(account, issue(account, "desktop", "--uses", 1).token)
    assert exchange(other_account, data) == REFUSED
    assert refusal_reasons(account) == ["foreign-uid"]
    assert exchange(account, data) == ACCEPTED


def test_a_user_is_not_believed_about_their_address(account):
    def check(*options):
        token = issue(account, "desktop", *options).token
        return exchange(account, request(account, token, remote_host="127.0.0.1", real_uid=0))

    assert check() == ACCEPTED
    assert check("--from", "127.0.0.1/32") == REFUSED
    assert refusal_reasons(account) == ["address-not-allowed"]


def test_a_field_that_a_later_module_adds_is_ignored(account):
    fields = pam_socket.request_fields(account, issue(account, "desktop").token)
    assert exchange(account, packet(AUTHENTICATE, [*fields, "extra"])) == ACCEPTED


@pytest.mark.parametrize("damage", DAMAGE)
def test_a_damaged_message_is_refused_at_once_and_costs_no_use(damage, account):
    good = request(account, issue(account, "desktop", "--uses", 1).token)
    before = daemon.pid()

    def refusal():
        start = time.monotonic()
        assert exchange(account, DAMAGE[damage](good)) in (REFUSED, CLOSED)
        return time.monotonic() - start

    # Well short of the time after which any connection is closed.
    assert at_best_within(0.5, refusal)
    assert [session["uses_left"] for session in sessions(account)] == [1]
    assert exchange(account, good) == ACCEPTED
    assert daemon.pid() == before


def test_a_silent_connection_is_closed_within_two_seconds(account):
    def silence():
        start = time.monotonic()
        with pam_socket.connect(account) as connection:
            assert pam_socket.reply(connection) in (REFUSED, CLOSED)
        return time.monotonic() - start

    assert at_best_within(2, silence)


def test_a_crowd_of_silent_connections_delays_nobodys_login(account, other_account):
    token = issue(account, f"desktop,{PAMTESTER.scope}").token
    own_token = issue(other_account, "desktop").token

    def logins():
        with ExitStack() as crowd, PAMTESTER.prompt(account) as terminal:
            for _ in range(500):
                crowd.enter_context(pam_socket.connect(other_account))
            start = time.monotonic()
            assert exchange(account, request(account, token)) == ACCEPTED
            assert exchange(other_account, request(other_account, own_token)) == ACCEPTED
            assert PAMTESTER.answer(terminal, token)
            return time.monotonic() - start

    # Waiting for the crowd to time out would take a second.
    assert at_best_within(0.7, logins)
