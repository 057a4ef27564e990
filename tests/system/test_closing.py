"""Revoking ends the logins that a token opened, and no others."""

import json
import os
import signal
from pathlib import Path

import pytest

from drivers import daemon, logins, pam_stack, polkit, ssh_client
from drivers.accounts import PASSWORD
from drivers.cli import audited, authtok, authtok_json, is_good, issue, sessions
from drivers.hosts import LOGIN, SHELL_PROMPT, SSH_PASSWORD, SUDO, Pamtester, Shell
from drivers.logins import ECHO, Connection, connect
from drivers.processes import PATIENCE, run, wait_until
from drivers.ssh_client import METHODS, plain, start_plain
from drivers.terminal import PASSWORD_PROMPT

RECORDS = Path("/run/authtokd")
AUTHTOK_PASSWORD = "plum-Anvil-73-drift"


def revoke(*arguments, **options):
    return authtok_json("revoke", *arguments, **options)


def is_forgotten(token):
    return not is_good(token) and authtok_json("audit", "--limit", 1)[0].get("reason") == "unknown-token"


def login_of(account):
    (login,) = (login for session in sessions(account) for login in session.get("logins", []))
    return login


@pytest.mark.parametrize("method", METHODS)
def test_revoking_drops_its_connections_and_leaves_the_users_others(method, account):
    issued, key = issue(account, "ssh"), account.authorize_ssh_key()
    by_key = ["-i", key, "-oPreferredAuthentications=publickey"]
    with (connect(account, issued.token, method=method) as first,
          connect(account, issued.token, method=method) as second,
          connect(account, issue(account, "ssh").token) as by_other_token,
          connect(account, PASSWORD) as by_password,
          connect(account, "", options=by_key) as with_key):
        assert authtok("revoke", issued.session_id).stdout == "Revoked 1 session, and closed 2 logins.\n"
        first.wait_for_drop()
        second.wait_for_drop()
        assert by_other_token.is_open() and by_password.is_open() and with_key.is_open()
    assert [entry["outcome"] for entry in audited(account, "close-login")] == ["ok", "ok"]


@pytest.mark.parametrize("command", [("revoke", "--user"), ("user", "disable"), ("user", "remove")],
                         ids=" ".join)
def test_shutting_a_user_out_drops_their_connection(command, account, other_account):
    with (connect(account, issue(account, "ssh").token) as theirs,
          connect(other_account, issue(other_account, "ssh").token) as anothers):
        assert authtok_json(*command, account.name) == {"revoked": 1, "closed": 1, "not_closed": 0}
        theirs.wait_for_drop()
        assert anothers.is_open()


def test_a_user_closes_their_own_login_but_cannot_keep_it_running(account):
    issued = issue(account, "ssh")
    with connect(account, issued.token) as connection:
        refused = authtok("revoke", "--keep-running", issued.session_id, by=account, check=False)
        assert refused.returncode == 1 and "not authorized" in refused.stderr
        assert is_good(issued.token)
        assert revoke(issued.session_id, by=account)["closed"] == 1
        connection.wait_for_drop()


def test_a_console_shell_is_gone_even_if_it_ignores_signals(account):
    issued = issue(account, "console")
    with LOGIN.shell(account, issued.token) as shell:
        assert login_of(account)["tty"].endswith(shell.run("tty").removeprefix("/dev/"))
        shell.terminal.type("trap '' HUP TERM; sleep 1000")
        wait_until(lambda: logins.runs(account, "sleep 1000"), "the command to start")
        assert revoke(issued.session_id)["closed"] == 1
        shell.terminal.wait()
        # systemd would wait for longer than this does.
        wait_until(lambda: not logins.runs(account, "sleep 1000"), "the command to be killed")


def test_what_a_login_left_running_ends_with_it(account):
    issued = issue(account, "ssh")
    assert plain(account, issued.token, "setsid --fork sleep 1000 <&- >&- 2>&-").returncode == 0
    logins.wait_for_sshd_to_drop(account)
    wait_until(lambda: logins.runs(account, "sleep 1000"), "the command to start")
    assert revoke(issued.session_id)["closed"] == 1
    wait_until(lambda: not logins.runs(account, "sleep 1000"), "the command to end")


def test_terminate_user_kills_what_ignores_signals(account):
    issued = issue(account, "ssh")
    with connect(account, PASSWORD):
        stubborn = "systemd-run --user /bin/sh -c 'trap \"\" TERM HUP; exec sleep 1000'"
        assert plain(account, issued.token, stubborn).returncode == 0
        wait_until(lambda: logins.runs(account, "sleep 1000"), "the service to start")
        revoke("--terminate-user", issued.session_id)
        wait_until(lambda: not logins.runs(account, "sleep 1000"), "the service to be killed")


@pytest.mark.parametrize("command", ["logout", "passwd"])
def test_ending_a_sign_in_drops_the_connection_that_its_token_opened(command, account):
    authtok("user", "add", account.name, "--password-stdin", stdin=AUTHTOK_PASSWORD)
    authtok("login", by=account, stdin=AUTHTOK_PASSWORD)
    with connect(account, authtok("token", by=account).stdout.strip()) as connection:
        authtok(command, by=account, stdin=f"{AUTHTOK_PASSWORD}\nember&Lattice-92-fjord\n")
        connection.wait_for_drop()


def test_a_display_managers_login_is_closed(account, tmp_path):
    issued, gate = issue(account, "desktop"), logins.Gate(tmp_path)
    with logins.inserted("lightdm", "common-session", f"session optional pam_exec.so {gate.script}"):
        with Pamtester("lightdm").prompt(account) as terminal:
            terminal.type_secret(issued.token)
            gate.wait_for_login()
            assert revoke(issued.session_id)["closed"] == 1
            assert terminal.wait() < 0


def test_an_unlock_ties_the_login_around_it_to_nothing(account):
    issued = issue(account, "desktop")
    with SSH_PASSWORD.shell(account, PASSWORD) as shell:
        stages = "authenticate acct_mgmt setcred"
        assert "successfully" in shell.run(f"echo {issued.token} | pamtester i3lock $USER {stages}")
        assert revoke(issued.session_id) == {"revoked": 1, "closed": 0, "not_closed": 0}
        assert shell.run("echo alive") == "alive"


def test_a_login_is_not_forgotten_while_logind_is_slow_to_record_it(account):
    issued, scopes = issue(account, "ssh"), Path("/run/systemd/transient")
    logind = int(daemon.show("MainPID", "systemd-logind.service"))
    with connect(account, PASSWORD):
        before, client = set(os.listdir(scopes)), start_plain(account, issued.token, ECHO)
        # No sleep: systemd makes the scope only moments before logind records the session.
        while client.poll() is None and set(os.listdir(scopes)) <= before:
            pass
        os.kill(logind, signal.SIGSTOP)
        try:
            run("sleep", 1.3)
        finally:
            os.kill(logind, signal.SIGCONT)
        with Connection(client) as connection:
            assert revoke(issued.session_id)["closed"] == 1
            connection.wait_for_drop()


def test_an_ssh_that_only_forwards_is_dropped_if_it_was_revoked_before_its_session(account):
    issued = issue(account, "ssh")
    with logins.gate("sshd", "common-session", before=True) as gate:
        client = start_plain(account, issued.token, options=["-N"])
        gate.wait_for_login()
        revoke(issued.session_id)
        gate.open()
        assert client.wait(PATIENCE) == 255


def test_only_terminate_user_ends_what_was_started_outside_the_login(account):
    with connect(account, PASSWORD) as by_password:
        issued = issue(account, "ssh")
        assert plain(account, issued.token, "systemd-run --user /bin/sleep 1000").returncode == 0
        wait_until(lambda: logins.runs(account, "/bin/sleep 1000"), "the service to start")
        revoke(issued.session_id)
        assert by_password.is_open() and logins.runs(account, "/bin/sleep 1000")

        assert "close_error" not in revoke("--terminate-user", issued.session_id)
        by_password.wait_for_drop()
        wait_until(lambda: not logins.runs(account, "/bin/sleep 1000"), "the service to end")


def test_holding_a_token_is_not_enough_to_terminate_its_user(account, other_account):
    token = issue(account, "ssh").token
    refused = authtok("revoke", "--terminate-user", "--token-stdin", by=other_account, stdin=token,
                      check=False)
    assert refused.returncode == 1 and "not authorized" in refused.stderr
    assert revoke("--token-stdin", by=other_account, stdin=token)["revoked"] == 1


def test_keep_running_leaves_a_login_that_can_be_closed_later(account):
    issued = issue(account, "ssh")
    with connect(account, issued.token) as connection:
        assert revoke("--keep-running", issued.session_id) == {"revoked": 1, "closed": 0, "not_closed": 0}
        daemon.restart()
        assert not is_good(issued.token)
        assert sessions(account)[0]["ended"] == "revoked"
        assert connection.is_open()
        assert revoke(issued.session_id[:-4]) == {"revoked": 0, "closed": 1, "not_closed": 0}
        connection.wait_for_drop()


def test_sessions_shows_a_login_for_as_long_as_it_lasts(account):
    with SSH_PASSWORD.shell(account, issue(account, "ssh").token) as shell:
        login, terminal = login_of(account), shell.run("tty").removeprefix("/dev/")
        assert (login["service"], login["tty"]) == ("sshd", terminal)
        assert login["remote_host"] == SSH_PASSWORD.source(account)
        assert login["logind_session"] in logins.logind_sessions(account)
        row = authtok("sessions", by=account).stdout.splitlines()[-1].split()
        assert row[1:5] == [account.name, "sshd", terminal, login["remote_host"]]
    wait_until(lambda: "logins" not in sessions(account)[0], "the login to leave the list")


def test_the_login_of_a_dead_token_outlives_the_clean_up_and_can_be_closed(account):
    with daemon.configured("[sign_in]\nmax_sessions = 1\n[cleanup]\ninterval = 1s\nkeep_sessions = 0\n"):
        def sign_in():
            return authtok("login", "--kind", "login", by=account, stdin=AUTHTOK_PASSWORD).stdout.strip()

        authtok("user", "add", account.name, "--password-stdin", stdin=AUTHTOK_PASSWORD)
        connections = [connect(account, sign_in()),
                       connect(account, issue(account, "ssh", "--uses", 1).token),
                       connect(account, issue(account, "ssh", "--ttl", "3s").token)]
        sign_in()
        without_login = issue(account, "ssh", "--ttl", "3s")
        wait_until(lambda: is_forgotten(without_login.token), "the clean-up")

        ended = {session["ended"]: session["session_id"] for session in sessions(account)
                 if "ended" in session}
        assert list(ended) == ["evicted", "used-up", "expired"]
        for connection, session_id in zip(connections, ended.values()):
            assert connection.is_open()
            assert revoke(session_id)["closed"] == 1
            connection.wait_for_drop()


def test_end_at_expiry_drops_the_connection_when_the_token_expires(account):
    issued = issue(account, "ssh", "--ttl", "4s", "--end-at-expiry")
    with connect(account, issued.token) as connection:
        daemon.restart()
        connection.wait_for_drop()
    assert wait_until(lambda: audited(account, "close-login"), "the entry")[0]["time"] >= issued.expires_at


@pytest.mark.parametrize("end", [daemon.stop, lambda: os.kill(daemon.pid(), signal.SIGKILL)],
                         ids=["stop", "kill"])
def test_logins_are_remembered_across_a_restart(end, account):
    issued = issue(account, "ssh")
    with connect(account, issued.token) as connection:
        end()
        daemon.wait_for_bus_name()
        assert revoke(issued.session_id)["closed"] == 1
        connection.wait_for_drop()


@pytest.mark.parametrize("differs", [None, "leader", "time", "boot"])
def test_a_record_closes_only_the_very_session_that_it_was_made_for(differs, account):
    issued = issue(account, "ssh")
    with logins.without_loginuid(), connect(account, issued.token) as connection:
        (path,) = RECORDS.glob(f"{login_of(account)['pid']}-*")
        wait_until(lambda: json.loads(path.read_text())["logind_session"], "the session to be recorded")
        daemon.stop()
        record, (pid, start, boot) = json.loads(path.read_text()), path.name.split("-")
        path.write_text(json.dumps({**record, "seen_at": 1} if differs == "time" else record))
        pid, boot = 1 if differs == "leader" else pid, "0" * 32 if differs == "boot" else boot
        path.rename(RECORDS / f"{pid}-{start}-{boot}")

        assert revoke(issued.session_id) == {"revoked": 1, "closed": int(not differs), "not_closed": 0}
        if differs:
            assert connection.is_open()
        else:
            connection.wait_for_drop()


def test_an_audit_session_from_before_a_reboot_closes_nothing(account):
    issued = issue(account, "ssh")
    with connect(account, issued.token) as connection:
        (path,) = RECORDS.glob(f"{login_of(account)['pid']}-*")
        daemon.stop()
        assert json.loads(path.read_text())["audit_session"] > 0
        path.rename(path.with_name(path.name[:-32] + "0" * 32))
        assert revoke(issued.session_id)["closed"] == 0 and connection.is_open()


@pytest.mark.parametrize("command", ["sudo -k /bin/sh", "sudo -k -i", "su - $USER"])
def test_revoking_a_token_used_for_su_or_sudo_leaves_the_login_around_it(command):
    account = SUDO.new_account()
    issued = issue(account, "su,sudo")
    with SSH_PASSWORD.shell(account, PASSWORD) as shell:
        shell.terminal.type(command)
        shell.terminal.expect(PASSWORD_PROMPT)
        shell.terminal.type_secret(issued.token)
        shell.terminal.expect(SHELL_PROMPT)
        assert "logins" not in sessions(account)[0]
        assert revoke(issued.session_id) == {"revoked": 1, "closed": 0, "not_closed": 0}
        assert Shell(shell.terminal).run("echo alive") == "alive"


@pytest.mark.parametrize("around", ["tmux new", "systemd-run --user --scope --quiet sh -c"])
@pytest.mark.parametrize("command", ["sudo -i sleep {}", 'su - $USER -c "sleep {}"'])
def test_what_su_or_sudo_runs_outside_the_logins_control_group_outlives_their_token(around, command):
    """From systemd 256, they get a logind session of their own there."""
    account = SUDO.new_account()
    issued, job = issue(account, "su,sudo"), ("pgrep", "--full", "--exact", f"sleep {account.uid}")
    with SSH_PASSWORD.shell(account, PASSWORD) as shell:
        shell.terminal.type(f"TERM=xterm {around} '{command.format(account.uid)}'")
        shell.terminal.expect("assword")
        shell.terminal.type(issued.token)
        wait_until(lambda: run(*job, check=False).stdout, "the command to start")
        assert revoke(issued.session_id) == {"revoked": 1, "closed": 0, "not_closed": 0}
        run("sleep", 0.5)
        run(*job)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("revoked", [False, True])
def test_a_login_that_is_revoked_before_its_session_opens_gets_no_shell(revoked, method, account):
    issued = issue(account, "ssh")
    with logins.gate("sshd", "common-session", before=True) as gate:
        client = start_plain(account, issued.token, "touch ran", method=method)
        gate.wait_for_login()
        if revoked:
            revoke(issued.session_id)
        gate.open()
        ssh_client.finish(client)
    assert (account.home / "ran").exists() != revoked


def test_a_login_that_is_revoked_before_logind_knows_it_is_closed_as_soon_as_it_does(account, tmp_path):
    issued = issue(account, "ssh")
    gate = logins.Gate(tmp_path)
    stack = ("@include common-auth\n@include common-account\nsession required pam_authtok.so\n"
             f"session required pam_exec.so {gate.script}\nsession required pam_systemd.so\n")
    with pam_stack.service("sshd", stack):
        client = start_plain(account, issued.token, ECHO)
        gate.wait_for_login()
        assert revoke(issued.session_id)["not_closed"] == 1
        gate.open()
        assert client.wait(PATIENCE) == 255


def logind_masked():
    return logins.masked("systemd-logind.service")


def logind_frozen():
    return daemon.unit_frozen("systemd-logind.service")


def polkit_refusing():
    return polkit.refusing("org.freedesktop.login1.manage")


@pytest.mark.parametrize("trouble, words", [
    (logind_masked, "logind is absent"), (logind_frozen, "not answered"),
    (polkit_refusing, "logind refused")])
def test_a_close_that_fails_is_told_and_tried_again(trouble, words, account):
    issued = issue(account, "ssh")
    # Then logind is the only way.
    with logins.without_loginuid(), connect(account, issued.token) as connection:
        with trouble():
            result = authtok("revoke", issued.session_id)
            assert "closed 0 logins" in result.stdout
            assert "1 login is still open" in result.stderr and words in result.stderr
            assert not is_good(issued.token) and connection.is_open()
            daemon.restart()
        connection.wait_for_drop()
