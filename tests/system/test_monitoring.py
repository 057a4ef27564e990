"""What an administrator watches: the dashboard, the journal, metrics and alerts."""

import re
from pathlib import Path

import pytest

from drivers import daemon, logins, polkit
from drivers.accounts import PASSWORD, Account
from drivers.cli import authtok, authtok_json, issue, issue_refresh
from drivers.processes import run
from drivers.sign_in import AUTHTOK_PASSWORD, add_user
from drivers.ssh_client import plain
from drivers.terminal import Terminal


@pytest.fixture(scope="module")
def eventful_day():
    """Yields a user with a login open, one who is locked out, and one whose token was reused."""
    with daemon.store_set_aside(), daemon.configured("[tokens]\nrefresh_grace = 0\n"):
        busy, locked, robbed = Account(), Account(), Account()
        for _ in range(7):
            issue(Account(password=False), "ssh")
        add_user(locked)
        authtok("login", by=locked, stdin=AUTHTOK_PASSWORD)
        for _ in range(5):
            authtok("login", by=locked, stdin="a guess", check=False)
        token = issue_refresh(robbed, "ssh").token
        for source in ("127.0.0.66", "127.0.0.7"):
            plain(robbed, token, "true", source=source)
        token = issue(busy, "ssh").token
        authtok("verify", stdin=token)
        with logins.connect(busy, token):
            yield busy, locked, robbed


def test_the_dashboard_fits_one_screen_and_has_the_alarm_first(eventful_day):
    busy, locked, robbed = eventful_day
    text = authtok("status").stdout
    lines = text.splitlines()

    assert len(lines) < 24 and max(map(len, lines)) <= 80
    assert lines[0].startswith("ALARM: 1 spent token") and f"{robbed.name}, from 127.0.0.7" in lines[1]
    assert "10 users (0 disabled), 9 sessions, 1 open login" in text
    assert re.search(rf"LOGINS\n{busy.name} +1 +1\n", text)
    assert f"Sign-ins  {'·' * 23}█  3\nFailures  {'·' * 23}█  6\n" in text
    assert f"Locked out:   {locked.name} (ends in 14 min" in text
    assert f"Failing most: uid:{locked.uid} (5), 127.0.0.7 (1)" in text


@pytest.mark.parametrize("environment, coloured", [([], True), (["NO_COLOR=1"], False)])
@pytest.mark.parametrize("command", ["status", "doctor"])
def test_colour_is_only_for_a_terminal_that_wants_it(command, environment, coloured, eventful_day):
    assert "\033" not in run("env", "TERM=xterm", "authtok", command).stdout
    with Terminal("env", "TERM=xterm", *environment, "authtok", command) as terminal:
        assert terminal.wait() == 0
    assert ("\033" in terminal.screen) == coloured


@pytest.mark.parametrize("command", ["status", "metrics"])
def test_an_ordinary_user_sees_neither(command, account, eventful_day):
    result = authtok(command, by=account, check=False)
    assert (result.returncode, result.stdout) == (1, "")


def test_promtool_accepts_the_metrics_and_they_count_what_happened(eventful_day):
    text = authtok("metrics").stdout
    run("promtool", "check", "metrics", stdin=text)
    values = dict(line.removeprefix("authtok_").split() for line in text.splitlines() if line[0] != "#")

    assert values.items() >= {
        'logins_total{method="token",result="ok"}': "2", 'logins_total{method="token",result="refused"}': "1",
        'logins_total{method="password",result="ok"}': "1",
        'logins_total{method="password",result="refused"}': "5", 'verifies_total{result="ok"}': "1",
        "reuse_total": "1", "lockouts_total": "1", "locked_users": "1", "sessions": "9", "open_logins": "1",
        'request_duration_seconds_count{operation="password_login"}': "6",
        'request_duration_seconds_bucket{operation="password_login",le="0.001"}': "0",
        'request_duration_seconds_bucket{operation="password_login",le="5"}': "6"}.items()

    rules = Path("/usr/share/doc/authtok/examples/authtok.rules.yml").read_text()
    assert {name.removeprefix("authtok_") for name in re.findall(r"authtok_\w+", rules)} <= {
        series.partition("{")[0] for series in values}


def test_the_alerts_fire_for_reuse_and_stuffing_and_not_for_a_busy_day():
    run("promtool", "test", "rules", Path(__file__).with_name("alerts.yml"))


def test_the_journal_explains_security_events_from_the_catalog(eventful_day):
    _, locked, robbed = eventful_day

    def explained(user):
        run("journalctl", "--sync")
        return run("journalctl", "--catalog", f"AUTHTOK_USER={user.name}").stdout

    assert f"A spent token of {robbed.name} came back" in explained(robbed)
    assert explained(locked).count(f"The authtok password of {locked.name} is locked") == 1
    assert f"authtok refused uid:{locked.uid}: wrong-password" in explained(locked)


def test_every_message_id_has_an_entry_in_the_catalog():
    ids = re.findall(r'"([0-9a-f]{32})"', Path("/src/authtokd/base/events.c").read_text())
    catalog = Path("/usr/lib/systemd/catalog/authtok.catalog").read_text()
    assert ids and sorted(ids) == sorted(re.findall(r"(?m)^-- (\w+)", catalog))


def test_an_administrator_follows_the_trail_with_one_password(account, eventful_day):
    administrator = Account(groups=["authtok-admin"])
    with Terminal(*administrator.command("authtok", "audit", "--follow", "--event", "revoke")) as terminal:
        polkit.reach_prompt(terminal, administrator)
        terminal.type_secret(PASSWORD)
        terminal.expect("EVENT")
        authtok_json("revoke", issue(account, "ssh").session_id)
        terminal.expect(f"revoke +ok +{account.name}")
    assert terminal.screen.count("Password:") == 1 and "issue" not in terminal.screen.partition("EVENT")[2]
