"""What changes on a terminal: tables fit, messages wrap, IDs are short, and long output is paged."""

import re

import pexpect
import pytest

from harness import wire
from harness.programs import PATIENCE

LABEL = "the laptop that stands in the meeting room on the third floor"
# For anyone but root, the command starts polkit's agent, which finds no polkit on the tests' bus.
AGENT_COMPLAINT = re.compile(r"\AError registering authentication agent: .*\n")


@pytest.fixture
def spawn(cli):
    children = []

    def start(*arguments, columns=80, rows=24, **variables):
        children.append(pexpect.spawn(
            str(cli.program), list(arguments), dimensions=(rows, columns), timeout=PATIENCE, encoding="utf-8",
            env={**cli.environment, "TERM": "xterm", "NO_COLOR": "1", **variables}))
        return children[-1]

    yield start
    for child in children:
        child.close(force=True)


@pytest.fixture
def screen(spawn):
    def run(*arguments, status=0, **options):
        child = spawn(*arguments, **options)
        text = AGENT_COMPLAINT.sub("", child.read().replace("\r", ""))
        assert child.wait() == status, text
        return text

    return run


@pytest.fixture
def pagers(folder):
    """A "less" and a "most" that say who they are and what they were given."""
    for name in "less", "most":
        (folder / name).write_text(f'#!/bin/sh\necho "{name} $LESS ${{LESSSECURE:-0}} $(wc -l)"\n')
        (folder / name).chmod(0o755)
    return {"PATH": f"{folder}:/usr/bin:/bin"}


def widest(text):
    return max(map(len, text.splitlines()))


@pytest.mark.parametrize("columns", [40, 60, 80, 100])
@pytest.mark.parametrize("command", ["sessions --all-users", "audit", "user list", "keys list"])
def test_a_table_fits(daemon, screen, command, columns):
    daemon.admin("AddUser", "u" * 90, login=False, email=f"{'e' * 50}@example.org", roles="editor")
    daemon.issue(label=LABEL, uses=3, **{"from": "192.0.2.0/24 2001:db8::/32"})
    text = screen(*command.split(), columns=columns)
    assert widest(text) <= columns and len(text.splitlines()) > 1


def test_the_least_useful_columns_go_first_and_are_named(daemon, cli, screen):
    session = daemon.issue(label=LABEL, uses=3, **{"from": "192.0.2.0/24"})
    titles, row, *rest = screen("sessions", "--all-users").splitlines()
    assert "KIND" not in titles and "EXPIRES" in titles
    assert row.startswith(f"{session['short_id']}  alice") and row.endswith("…")
    assert "No room for KIND" in rest[0]

    wide, piped = screen("sessions", "--all-users", columns=200), cli("sessions", "--all-users").stdout
    assert LABEL in wide and "KIND" in wide and "No room" not in wide
    assert LABEL in piped and session["session_id"] in piped


def test_a_pipe_is_not_fitted(daemon, cli):
    daemon.issue(label=LABEL)
    assert LABEL in cli("sessions", "--all-users", env={"COLUMNS": "40", "TERM": "xterm"}).stdout


def test_followed_entries_fit_and_are_not_paged(daemon, spawn, pagers):
    follower = spawn("audit", "--follow", rows=2, **pagers)
    follower.expect("ORIGIN.*\n")
    wire.ask(daemon.socket, wire.request("x", user="u" * 100))
    follower.expect(r"\d{4}-.*\n")
    assert widest(follower.after) <= 80 and "uuu…" in follower.after


def test_a_message_wraps_between_words(daemon, cli, screen):
    text = screen("revoke", "alice", status=2, columns=50)
    assert widest(text) <= 50 and '"authtok revoke --user NAME"' in text
    assert text.split() == cli("revoke", "alice", status=2).stderr.split()


def test_a_terminal_shows_the_short_id_that_revoke_takes(daemon, cli, screen):
    short = re.search(r"authtok revoke (\S+)", screen("issue", "alice"))[1]
    assert [session[-8:] for session in daemon.session_ids()] == [short]
    assert cli.json("revoke", short)["revoked"] == 1


@pytest.mark.parametrize("variables, shown", [
    ({"AUTHTOK_PAGERSECURE": "0"}, "less FRXMK 0"),
    ({"AUTHTOK_PAGERSECURE": "0", "AUTHTOK_LESS": "X"}, "less X 0"),
    ({"AUTHTOK_PAGERSECURE": "0", "PAGER": "most"}, "most FRXMK 0"),
    ({"AUTHTOK_PAGERSECURE": "0", "PAGER": "cat", "AUTHTOK_PAGER": "most -w"}, "most FRXMK 0"),
    ({"SUDO_UID": "1000", "PAGER": "most"}, "less FRXMK 1"),
    ({"SUDO_UID": "1000", "PAGER": "most", "AUTHTOK_PAGERSECURE": "1"}, "most FRXMK 1"),
])
def test_long_output_goes_to_the_pager(daemon, screen, pagers, variables, shown):
    for _ in range(5):
        daemon.issue(scope="ssh")
    assert screen("sessions", "--all-users", rows=6, **pagers, **variables) == f"{shown} 6\n"


@pytest.mark.parametrize("flags, options", [
    (["--no-pager"], {}), (["--json"], {}), ([], {"PAGER": "cat"}), ([], {"PAGER": ""}),
    ([], {"AUTHTOK_PAGER": "", "PAGER": "most"}), ([], {"TERM": "dumb"}), ([], {"rows": 7}),
    ([], {"PAGER": "not-installed", "AUTHTOK_PAGERSECURE": "0"}),
])
def test_output_is_printed_where_a_pager_is_unwanted_or_missing(daemon, screen, pagers, flags, options):
    for _ in range(5):
        daemon.issue(scope="ssh")
    assert screen("sessions", "--all-users", *flags, **{"rows": 6, **pagers, **options}).count("alice") == 5


def test_a_token_is_never_paged(daemon, screen, pagers):
    assert daemon.verify(screen("issue", "alice", rows=1, **pagers).splitlines()[0])["name"] == "alice"
