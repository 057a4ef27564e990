"""sudo-rs keeps tickets of its own, which only its own -K drops."""

from pathlib import Path

import pytest

from drivers.accounts import PASSWORD
from drivers.cli import audited, authtok_json, issue
from drivers.hosts import SHELL_PROMPT, SUDO
from drivers.processes import run
from drivers.sudo import answer, check_late_ticket_is_dropped, has_ticket, shell_with_ticket

SUDO_RS = Path("/usr/bin/sudo-rs").resolve()


@pytest.fixture
def account():
    return SUDO.new_account()


def test_revoking_drops_the_tickets_of_both_and_nobody_elses(account):
    issued = issue(account, "sudo")
    with (shell_with_ticket(account, issued.token, "sudo-rs") as shell,
          shell_with_ticket(SUDO.new_account(), PASSWORD, "sudo-rs") as others):
        answer(shell, issued.token)
        shell.terminal.expect(SHELL_PROMPT)
        assert has_ticket(shell)
        assert "close_error" not in authtok_json("revoke", issued.session_id)
        assert not has_ticket(shell, "sudo-rs") and not has_ticket(shell)
        assert has_ticket(others, "sudo-rs")
    assert [entry["outcome"] for entry in audited(account, "drop-sudo-tickets")] == ["ok"]


@pytest.mark.parametrize("moves, programs", [
    ({SUDO_RS: "/usr/local/bin/please"}, ["please"]),
    ({"/usr/bin/sudo": "/usr/bin/sudo.ws", SUDO_RS: "/usr/bin/sudo"}, ["sudo", "sudo.ws"])],
    ids=["any name", "as on Ubuntu"])
def test_it_is_found_under_another_name(moves, programs, account):
    for old, new in moves.items():
        run("mv", old, new)
    try:
        for program in programs:
            issued = issue(account, "sudo")
            with shell_with_ticket(account, issued.token, program) as shell:
                assert "close_error" not in authtok_json("revoke", issued.session_id)
                assert not has_ticket(shell, program)
    finally:
        for old, new in reversed(moves.items()):
            run("mv", new, old)


def test_a_ticket_that_is_written_after_the_revocation_is_dropped(account):
    check_late_ticket_is_dropped(account, "sudo-rs")
