"""What the daemon acknowledged outlives the daemon, and the bus."""

import os
import signal

import pytest

from drivers import bus, daemon, pam_stack
from drivers.cli import authtok, issue, refusal_reasons, session_ids
from drivers.hosts import PAMTESTER, SSH_PASSWORD


@pytest.mark.parametrize("kind", ["login", "access"])
def test_a_token_works_after_a_restart_of_the_daemon(kind, account):
    token = issue(account, "ssh", "--kind", kind).token
    before = daemon.pid()
    daemon.restart()
    assert daemon.pid() != before
    assert SSH_PASSWORD.admits(account, token)


def test_a_revocation_and_a_spent_use_survive_the_daemon_being_killed(account):
    live, revoked, spent = (issue(account, PAMTESTER.scope, "--uses", 1) for _ in range(3))
    authtok("revoke", revoked.session_id)
    assert PAMTESTER.admits(account, spent.token)

    os.kill(daemon.pid(), signal.SIGKILL)
    daemon.restart()

    assert PAMTESTER.admits(account, live.token)
    assert not PAMTESTER.admits(account, revoked.token)
    assert not PAMTESTER.admits(account, spent.token)
    assert refusal_reasons(account) == ["session-revoked", "used-up"]


def test_a_token_works_while_the_bus_is_away_and_the_daemon_rejoins_it(account):
    issued = issue(account, f"ssh,{PAMTESTER.scope}")
    before = daemon.pid()
    with bus.stopped():
        assert pam_stack.authenticates(PAMTESTER.service, account, issued.token)
    assert SSH_PASSWORD.admits(account, issued.token)

    daemon.wait_for_bus_name()
    assert session_ids(account) == {issued.session_id}
    assert daemon.pid() == before
