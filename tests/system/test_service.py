"""authtokd as a systemd service: how it starts, what it runs as, and what it logs."""

import pwd
import time
from pathlib import Path

import pytest

from drivers import daemon
from drivers.cli import authtok, issue, session_ids
from drivers.hosts import SSH_PASSWORD
from drivers.processes import run, wait_until


def test_a_login_starts_the_daemon_through_its_socket(account):
    token = issue(account, "ssh").token
    daemon.stop()
    assert daemon.pid() == 0
    assert SSH_PASSWORD.admits(account, token)
    assert daemon.pid() != 0


def test_a_command_starts_the_daemon_through_the_bus(account):
    issued = issue(account, "ssh")
    run("systemctl", "stop", daemon.SOCKET, daemon.SERVICE)
    daemon.forget_starts()
    assert daemon.pid() == 0
    assert session_ids(account) == {issued.session_id}
    assert daemon.pid() != 0
    assert SSH_PASSWORD.admits(account, issued.token)


def test_the_daemon_runs_as_its_own_user_without_privilege():
    daemon.restart()
    lines = Path(f"/proc/{daemon.pid()}/status").read_text().splitlines()
    status = {name: values for name, *values in map(str.split, lines)}
    uid = pwd.getpwnam("authtok").pw_uid

    assert uid != 0
    assert status["Uid:"] == [str(uid)] * 4
    assert int(status["CapEff:"][0], 16) == 0
    assert status["NoNewPrivs:"] == ["1"]
    assert daemon.show("Type") == "notify"


def test_the_journal_has_a_refusal_as_fields_and_never_the_token(account):
    issued = issue(account, "ssh")
    assert SSH_PASSWORD.admits(account, issued.token)
    authtok("revoke", issued.session_id)
    assert not SSH_PASSWORD.admits(account, issued.token)

    entry, = wait_until(lambda: daemon.journal(AUTHTOK_USER=account.name, AUTHTOK_REASON="session-revoked"),
                        "the refusal to be logged")
    assert entry["AUTHTOK_EVENT"] == "authenticate"
    assert entry["AUTHTOK_ORIGIN"] == SSH_PASSWORD.source(account)
    everything = run("journalctl", "--all", "--output=json").stdout
    assert issued.token.removeprefix("atk-").replace("-", "") not in everything.replace("-", "")


@pytest.mark.parametrize("text", [
    pytest.param("[tokens]\nlogin_lifetime = 5min\n", id="clean"),
    pytest.param("\ufeff[tokens]\r\nlogin_lifetime = 5min\r\n", id="BOM and CRLF")])
def test_the_config_file_sets_the_default_lifetime(text, account):
    assert issue(account, "ssh").expires_at == pytest.approx(time.time() + 3600, abs=60)
    with daemon.configured(text):
        assert issue(account, "ssh").expires_at == pytest.approx(time.time() + 300, abs=60)


def test_a_bad_config_stops_the_start_and_names_the_file_line_key_and_allowed_values():
    with daemon.configured("# Who may hold tokens\n[accounts]\nallow_root = no\n"):
        run("authtokd", "--check-config")
        run("systemctl", "start", daemon.SERVICE)

    with daemon.configured("# Who may hold tokens\n[accounts]\nallow_root = perhaps\n"):
        check = run("authtokd", "--check-config", check=False)
        assert check.returncode != 0
        for part in (f"{daemon.CONFIG}:3", "allow_root", "yes"):
            assert part in check.stderr

        assert run("systemctl", "start", daemon.SERVICE, check=False).returncode != 0
        complaint = check.stderr[check.stderr.index(str(daemon.CONFIG)):].strip()
        wait_until(lambda: complaint in run("journalctl", "--output=cat", "--unit", daemon.SERVICE).stdout,
                   "the same complaint in the journal")


def test_root_gets_a_token_only_if_the_config_allows_it():
    assert authtok("issue", "root", check=False).returncode == 1
    with daemon.configured("[accounts]\nallow_root = yes\n"):
        assert authtok("issue", "root").stdout.startswith("atk-")
        authtok("user", "remove", "root")
