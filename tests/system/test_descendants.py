"""Revoking ends every process that descends from a login, wherever it has moved to, and no other."""

import socket
from pathlib import Path

import pytest

from drivers import daemon, logins, pam_stack, polkit
from drivers.accounts import PASSWORD
from drivers.cli import audited, authtok, authtok_json, issue, sessions
from drivers.files import temporary_file
from drivers.hosts import SSH_PASSWORD, SUDO
from drivers.logins import connect
from drivers.processes import run, wait_until
from drivers.ssh_client import plain

HELPER = "authtok-end-login.socket"
CLOSED = {"revoked": 1, "closed": 1, "not_closed": 0}
SCOPE = "systemd-run --user --scope --quiet"
DETACHED = "setsid --fork {} </dev/null &>/dev/null"
ESCAPES = {
    "tmux": "tmux new -d 'nohup sleep {} & exec bash'",
    "a scope": DETACHED.format(f"{SCOPE} sleep {{}}"),
    "deaf to signals": DETACHED.format(f"{SCOPE} sh -c 'trap \"\" HUP TERM; sleep {{}}'"),
    "stopped": DETACHED.format(f"{SCOPE} sh -c 'sleep {{}} & sleep 0.1; kill -STOP $! $$'"),
    "as root": DETACHED.format(f"{SCOPE} sudo sleep {{}}"),
}


@pytest.fixture
def account():
    account = SUDO.new_account()
    with temporary_file("/etc/sudoers.d/zz-sleep", f"{account.name} ALL=NOPASSWD: /usr/bin/sleep\n", 0o440):
        yield account


def sleeper(seconds):
    """A process that has been sent SIGKILL loses its command line at once."""
    return run("pgrep", "--full", "--exact", f"(/usr/bin/)?sleep {seconds}", check=False).stdout.strip()


def leave(account, secret, how, seconds):
    assert plain(account, secret, ESCAPES[how].format(seconds)).returncode == 0
    return wait_until(lambda: sleeper(seconds), "the job to start")


@pytest.mark.parametrize("how", ESCAPES)
def test_a_job_that_outlives_its_login_is_gone_when_revoke_returns(how, account):
    issued, own, others = issue(account, "ssh"), account.uid * 10, account.uid * 10 + 1
    with connect(account, PASSWORD) as by_password:
        leave(account, PASSWORD, "a scope", others)
        job = leave(account, issued.token, how, own)
        assert how == "tmux" or "/session-" not in Path(f"/proc/{job}/cgroup").read_text()
        assert len(sessions(account)[0]["logins"]) == 1

        assert authtok_json("revoke", issued.session_id) == CLOSED
        assert not sleeper(own)
        assert sleeper(others) and by_password.is_open()


def test_a_job_is_remembered_after_its_logind_session_and_across_a_restart(account):
    issued = issue(account, "ssh")
    with connect(account, PASSWORD):
        others = logins.logind_sessions(account)
        leave(account, issued.token, "a scope", account.uid)
        wait_until(lambda: logins.logind_sessions(account) == others, "the logind session to end")
        daemon.restart()
        assert authtok_json("revoke", issued.session_id) == CLOSED
        assert not sleeper(account.uid)


def test_a_login_is_forgotten_with_its_last_job(account):
    issued = issue(account, "ssh")
    with connect(account, PASSWORD):
        run("kill", leave(account, issued.token, "a scope", account.uid))
        wait_until(lambda: "logins" not in sessions(account)[0], "the login to leave the list")
        assert authtok_json("revoke", issued.session_id)["closed"] == 0


def test_a_job_that_keeps_changing_its_process_is_caught(account):
    issued, beats = issue(account, "ssh"), account.home / "beats"
    (account.home / "hop.py").write_text(
        "import os, signal\nsignal.signal(15, signal.SIG_IGN)\nsignal.signal(1, signal.SIG_IGN)\n"
        "beats = open('beats', 'ab', 0)\nfor _ in range(200000):\n"
        "    beats.write(b'.')\n    if os.fork():\n        os._exit(0)\n")
    with connect(account, PASSWORD), SSH_PASSWORD.shell(account, issued.token) as shell:
        shell.run(DETACHED.format(f"{SCOPE} python3 hop.py"))
        wait_until(lambda: beats.exists() and beats.stat().st_size > 10, "the job to start")
        assert authtok_json("revoke", issued.session_id) == CLOSED
        before = beats.stat().st_size
        run("sleep", 0.3)
        assert beats.stat().st_size == before < 200000


def logind_frozen():
    return daemon.unit_frozen("systemd-logind.service")


@pytest.mark.parametrize("trouble", [
    logind_frozen, lambda: logins.masked("systemd-logind.service"),
    lambda: polkit.refusing("org.freedesktop.login1.manage")], ids=["frozen", "masked", "refused"])
def test_closing_does_not_need_logind(trouble, account):
    issued = issue(account, "ssh")
    with connect(account, issued.token) as connection, trouble():
        assert authtok_json("revoke", issued.session_id) == CLOSED
        connection.wait_for_drop()


def test_without_the_helper_revoke_says_what_may_be_left_and_ends_it_later(account):
    issued = issue(account, "ssh")
    with connect(account, PASSWORD), connect(account, issued.token) as connection:
        leave(account, issued.token, "a scope", account.uid)
        with logins.masked(HELPER):
            assert "may still run" in authtok("revoke", issued.session_id).stderr
            connection.wait_for_drop()
            assert sleeper(account.uid)
            assert "may still run" in authtok("revoke", issued.session_id).stderr
            assert {entry["outcome"] for entry in audited(account, "close-login")} == {"refused"}
        wait_until(lambda: not sleeper(account.uid), "another try")


@pytest.mark.parametrize("same_user", [False, True])
def test_a_login_inside_another_is_ended_alone_or_said_to_stay_open(same_user, account, other_account):
    """pam_loginuid makes no new audit session for the same user."""
    guest, port = account if same_user else other_account, 20000 + account.uid
    issued = issue(guest, "ssh")
    with SSH_PASSWORD.shell(account, PASSWORD) as shell:
        shell.run(f"echo {PASSWORD} | sudo -S /usr/sbin/sshd -p {port} -oPidFile=none")
        wait_until(lambda: run("ss", "-Hltn", f"sport = {port}").stdout, "sshd")
        with connect(guest, issued.token, options=["-p", str(port)]) as inner:
            result = authtok("revoke", issued.session_id)
            if same_user:
                assert "inside another login" in result.stderr and inner.is_open()
            else:
                assert "closed 1 login" in result.stdout
                inner.wait_for_drop()
        assert shell.run("echo alive") == "alive"


def test_a_host_that_was_orphaned_does_not_take_the_audit_session_around_it_for_its_own(account, tmp_path):
    issued, gate = issue(account, "console"), logins.Gate(tmp_path)
    stack = f"@include common-auth\n@include common-session\nsession optional pam_exec.so {gate.script}\n"
    with pam_stack.service("login", stack), SSH_PASSWORD.shell(account, PASSWORD) as shell:
        shell.run(f"printf '%s\\n' '{PASSWORD}' {issued.token} | sudo -S setsid --fork "
                  "pamtester login $USER authenticate open_session &>/dev/null")
        gate.wait_for_login()
        assert "inside another login" in authtok("revoke", issued.session_id).stderr
        gate.open()
        assert shell.run("echo alive") == "alive"


def ask_helper(request):
    with socket.socket(socket.AF_UNIX, socket.SOCK_SEQPACKET) as connection:
        connection.connect("/run/authtok/end-login.sock")
        connection.send(request.encode())
        return connection.recv(64).decode()


def test_the_helper_checks_what_it_is_sent(account):
    daemon.restart()
    # Two jobs, since the pane's shell may go with tmux before the helper has counted it.
    jobs = (account.uid, account.uid * 10)
    command = ESCAPES["tmux"].format(f"{jobs[0]} & nohup sleep {jobs[1]}")
    assert plain(account, PASSWORD, command).returncode == 0
    wait_until(lambda: all(map(sleeper, jobs)), "the jobs to start")
    session = Path("/proc", sleeper(account.uid), "sessionid").read_text()
    unset = 2**32 - 1
    for request in ("x", f"{account.uid}", f"{unset} {unset}", f"0 {unset}", "-1 -1",
                    f"{account.uid} {session} 1"):
        assert ask_helper(request) == ""
    assert ask_helper(f"{account.uid + 1} {session}") == "0" and sleeper(account.uid)
    assert int(ask_helper(f"{account.uid} {session}")) >= 3 and not sleeper(account.uid)


def test_only_the_daemon_and_root_reach_the_helper_and_it_has_one_capability(account):
    daemon.restart()
    script = "import socket; socket.socket(1, 5).connect('/run/authtok/end-login.sock')"
    assert "PermissionError" in run(*account.command("python3", "-c", script), check=False).stderr
    run("setpriv", "--reuid=authtok", "--regid=authtok", "--clear-groups", "python3", "-c", script)
    assert daemon.show("CapabilityBoundingSet", "authtok-end-login@1.service") == "cap_kill"
    assert "CapEff:\t0000000000000000" in Path(f"/proc/{daemon.pid()}/status").read_text()
