"""A token's uses are counted exactly."""

import threading

import pytest

from drivers.cli import authtok, issue, refusal_reasons, sessions
from drivers.hosts import PAMTESTER, Ssh
from drivers.processes import PATIENCE, concurrently

# By default sshd starts dropping clients once ten have yet to authenticate.
ROOMY_SSH = Ssh("password", ("MaxStartups=100",))


@pytest.mark.parametrize("host", [ROOMY_SSH, PAMTESTER], ids=str)
def test_twenty_simultaneous_logins_with_one_use_admit_exactly_one(host, account):
    token = issue(account, host.scope, "--uses", 1).token
    all_at_the_prompt = threading.Barrier(20, timeout=PATIENCE)

    def log_in(_):
        with host.prompt(account) as terminal:
            all_at_the_prompt.wait()
            return host.answer(terminal, token)

    assert concurrently(log_in, range(20)).count(True) == 1
    assert refusal_reasons(account) == ["used-up"] * 19


def test_a_login_spends_one_use_and_verify_spends_none(account):
    token = issue(account, PAMTESTER.scope, "--uses", 3).token
    authtok("verify", stdin=token)
    assert PAMTESTER.admits(account, token)
    assert [session["uses_left"] for session in sessions(account)] == [2]
