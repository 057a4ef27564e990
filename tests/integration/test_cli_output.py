"""Tables, the audit listing, and text that came from somebody else."""

import re
import unicodedata

import pytest

from harness import wire
from harness.bus import BusError

HOSTILE = "a\x1b[2J\r\nroot \x9b\u202e%n"
ESCAPED = r"a\x1b[2J\x0d\x0aroot \xc2\x9b\xe2\x80\xae%n"


def screen_cells(line):
    return "".join("??" if unicodedata.east_asian_width(c) == "W" else "" if unicodedata.combining(c) else c
                   for c in line)


def test_columns_line_up_whatever_the_width_of_the_characters(cli, daemon):
    for name in "x", "a-rather-long-name", "日本語", "zoe\u0308":
        daemon.admin("AddUser", name, login=False, roles="last")
    titles, *rows = cli("user", "list").stdout.splitlines()
    assert [screen_cells(row).index("last") for row in rows] == [titles.index("ROLES")] * 4


def test_sessions_give_times_in_words_and_leave_out_empty_columns(cli, daemon):
    session = daemon.issue(ttl=7139, scope="ssh", label="laptop")
    titles, row = (re.split(" {2,}", line) for line in cli("sessions", "--all-users").stdout.splitlines())
    assert dict(zip(titles, row)) == {
        "ID": session["session_id"], "USER": "alice", "KIND": "login", "SCOPE": "ssh",
        "EXPIRES": "in 1 h 58 min", "LAST USED": "never", "LABEL": "laptop"}


def test_a_hostile_label_stays_text(cli, daemon):
    cli("issue", "alice", "--label", HOSTILE)
    assert cli("sessions", "--all-users").stdout.splitlines()[1].endswith(ESCAPED)
    assert cli("sessions", "--all-users", "--json").stdout.isascii()
    assert cli.json("sessions", "--all-users")[0]["label"] == HOSTILE


def test_a_hostile_name_is_refused_and_stays_text(cli, daemon):
    assert "control characters" in cli("user", "add", "--no-login", HOSTILE, status=2).stderr
    assert ESCAPED in cli("user", "show", HOSTILE, status=1).stderr
    assert ESCAPED in cli(HOSTILE, status=2).stderr
    cli("user", "add", "--no-login", "a root %n")


def test_hostile_text_at_a_prompt_stays_text_in_the_trail_and_the_log(cli, daemon):
    wire.ask(daemon.socket, wire.request("x", user=HOSTILE, service=HOSTILE))
    assert cli("audit").stdout.count(ESCAPED) == 2
    assert daemon.log.count(ESCAPED) == 2 and daemon.log.count("\n") == 1


def test_audit_lists_oldest_first_and_can_be_narrowed(cli, daemon, pam):
    token = daemon.issue("alice")["token"]
    pam.admits(token, user="bob")
    daemon.admin("DisableUser", "alice")

    def events(*flags):
        return [(entry["event"], entry["outcome"]) for entry in cli.json("audit", *flags)]

    assert events() == [("issue", "ok"), ("authenticate", "refused"), ("disable-user", "ok")]
    assert events("--user", "bob") == [("authenticate", "refused")]
    assert events("--limit", "2") == events()[1:]
    assert re.search(r"authenticate +wrong-user +bob +sshd", cli("audit").stdout)


def test_a_listing_longer_than_a_page_comes_whole(cli, daemon):
    for number in range(501):
        wire.ask(daemon.socket, wire.request("x", user=number))
    assert [entry["user"] for entry in cli.json("audit")] == [str(number) for number in range(501)]
    table = cli("audit")
    assert len(table.stdout.splitlines()) == 51 and "shows more" in table.stderr


def test_long_names_and_origins_do_not_push_the_dashboard_past_its_width(unstarted_daemon, cli):
    daemon = unstarted_daemon
    daemon.start("[passwords]\nhash_memory_mib = 1\nlockout_failures = 1\n")
    for number in range(4):
        name, address = f"{number}" + "ü" * 100, f"2001:db8:aaaa:bbb{number}:cccc:dddd:eeee:ffff"
        daemon.admin("AddUser", name, login=False, password="plum-Anvil-73-drift")
        daemon.bus.client().auth("Login", name, "plum-Anvil-73-drift")
        with pytest.raises(BusError):
            daemon.bus.client().auth("Login", name, "a guess", address=address)

    text = cli("status").stdout
    assert max(map(len, text.splitlines())) <= 80
    assert "ü… (ends in" in text and "and 3 more" in text and ":eeee:ffff (1)" in text
    assert len(cli.json("audit", "--origin", address.upper())) == 1
