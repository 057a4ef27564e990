"""A guest is never left open without a session, whatever fails or is killed on the way."""

import os
import signal
import subprocess
import time
from contextlib import contextmanager
from pathlib import Path

import pytest

from drivers import daemon, doctor, logins
from drivers.cli import authtok, authtok_json, is_good
from drivers.files import temporary_file
from drivers.guests import HELPER, REGISTRY, Guest, failing_tool, shadow_expiry
from drivers.processes import PATIENCE, run, wait_until
from drivers.ssh_client import plain

OPENING = ["read-config", "prepare-archive", "reserve-uid", "record-opening", "reserve-room",
           "create-account", "make-home", "remove-groups", "add-groups", "unlock-account"]
CLOSING = ["kill-processes", "record-closing", "archive-home", "expire-account", "remove-groups",
           "end-processes", "archive-crontab", "archive-at-jobs", "end-lingering", "drop-sudo-tickets",
           "record-archive", "record-closed"]
STOP_AT, TRACE = Path("/run/stop-at"), Path("/run/stop-at.trace")
PEEK = "import socket; print(socket.socket(fileno=0).recv(4096, socket.MSG_PEEK))"
# The helper sends a packet before each step, and one at its end. The next one that opens or closes is stopped
# after its Nth. Others may run at any time, to look for a late login or to report.
WRAPPER = f"""#!/bin/sh
number=$(cat {STOP_AT} 2>/dev/null) && python3 -Sc '{PEEK}' | grep -Eq '"do":"(open|close)"' &&
    rm {STOP_AT} || exec {HELPER} --serve
exec strace -o {TRACE} -s 99 -e trace=sendto -e inject=sendto:signal=STOP:when=$number {HELPER} --serve
"""


@pytest.fixture(scope="module", autouse=True)
def stoppable_helper():
    with temporary_file("/usr/local/bin/stoppable", WRAPPER, 0o755) as wrapper, \
            temporary_file("/etc/systemd/system/authtok-guest@.service.d/test.conf",
                           f"[Service]\nExecStart=\nExecStart={wrapper}\n"):
        run("systemctl", "daemon-reload")
        yield


def helpers(*which):
    return [int(pid) for pid in run("pgrep", *which, "--exact", "authtok-guest", check=False).stdout.split()]


@contextmanager
def stopped_at(step, number, *arguments):
    """Starts the command, and gives it and the helper, which is stopped as that step begins."""
    daemon.wait_for_bus_name()
    wait_until(lambda: not helpers(), "earlier helpers to end")
    TRACE.write_text("")
    STOP_AT.write_text(str(number))
    with subprocess.Popen(["authtok", *arguments], stdout=subprocess.DEVNULL, stderr=subprocess.PIPE,
                          text=True) as command:
        wait_until(lambda: "stopped by SIGSTOP" in TRACE.read_text(), "the helper to stop")
        assert step in TRACE.read_text().split("sendto")[-1]
        [helper] = helpers("--runstates", "t,T")
        yield command, helper


def kill_at(step, number, victim, *arguments):
    """Runs the command, and kills the victim as that step begins. Returns the command's status and errors."""
    with stopped_at(step, number, *arguments) as (command, helper):
        if victim != "helper":
            os.kill(daemon.pid(), signal.SIGKILL)
            command.wait(PATIENCE)
        os.kill(helper, signal.SIGCONT if victim == "daemon" else signal.SIGKILL)
        return command.wait(PATIENCE), command.stderr.read()


def settled(guest):
    """Waits without a call, which would start the daemon."""
    record = REGISTRY / "accounts" / guest.name
    wait_until(lambda: not helpers() and (not record.exists() or '"closed"' in record.read_text()),
               "the guest to close")
    daemon.wait_for_bus_name()


@pytest.mark.parametrize("victim", ["helper", "daemon", "both"])
def test_a_kill_at_any_step_of_opening_leaves_no_open_account(victim):
    for number, step in enumerate(OPENING, 1):
        guest = Guest()
        status, errors = kill_at(step, number, victim, "issue", guest.name, "--guest", "--group", "sudo")
        assert status == 3 and (victim != "helper" or f"the step {step} failed" in errors)
        if victim != "helper":
            settled(guest)
        if guest.exists():
            guest.assert_closed()
        assert not guest.home.exists() and not list(Path("/home").glob(f"*/.authtok-reserve-{guest.name}"))

        assert guest.run(guest.issue().token, "id -Gn") == f"{guest.name}\n"
        authtok("user", "remove", guest.name)


@pytest.mark.parametrize("victim", ["helper", "daemon", "both"])
def test_after_a_kill_at_any_step_of_closing_it_closes_by_itself(victim, guest):
    for number, step in enumerate(CLOSING, 1):
        issued = guest.issue("--group", "sudo")
        guest.plant(issued.token)
        since = authtok_json("audit", "--limit", 1)[0]["id"]
        status, errors = kill_at(step, number, victim, "revoke", issued.session_id)
        assert status == 3 and (victim != "helper" or f"the step {step} failed" in errors)

        settled(guest)
        guest.assert_closed()
        assert Path(guest.archives()[-1]["home"], "notes").exists() and len(guest.archives()) == number
        wait_until(lambda: {"archive-home", "archive-crontab", "record-closed"} <= {
            entry["detail"].split(":")[0] for entry in authtok_json("audit", "--event", "close-guest")
            if entry["id"] > since}, "each step to be in the audit trail")


@pytest.mark.parametrize("tool, step", [("groupadd", "create-account"), ("useradd", "create-account"),
                                        ("mkhomedir_helper", "make-home"), ("usermod", "add-groups")])
def test_a_tool_that_fails_is_named_with_its_step(tool, step, guest):
    with failing_tool(tool):
        result = authtok("issue", guest.name, "--guest", "--group", "sudo", check=False)
        assert (result.returncode, result.stdout) == (3, "")
        assert f"the step {step} failed" in result.stderr and f"{tool}: out of order" in result.stderr
        assert not guest.exists() or shadow_expiry(guest.name) == 1
    assert guest.steps("open-guest", "refused") == [step]
    assert guest.run(guest.issue().token, "echo $PWD") == f"{guest.home}\n"


def issue_that_cannot_be_stored(guest):
    daemon.wait_for_bus_name()
    store = ["setpriv", "--reuid=authtok", "sqlite3", "-cmd", ".timeout 5000", daemon.STATE / "store.db"]
    run(*store, "CREATE TRIGGER full BEFORE INSERT ON sessions BEGIN SELECT raise(ABORT, 'full'); END")
    try:
        assert authtok("issue", guest.name, "--guest", "--group", "sudo", check=False).returncode == 3
    finally:
        run(*store, "DROP TRIGGER full")


def test_if_the_session_cannot_be_stored_the_account_is_closed_again(guest):
    issue_that_cannot_be_stored(guest)
    guest.assert_closed()


def test_an_issue_that_fails_leaves_an_open_guest_the_groups_that_they_had(guest):
    issued = guest.issue("--group", "users")
    issue_that_cannot_be_stored(guest)
    assert guest.run(issued.token, "id -Gn") == f"{guest.name} users\n"
    assert authtok_json("user", "show", guest.name)["guest"]["groups"] == ["users"]


def test_an_issue_that_fails_does_not_bring_back_the_tokens_from_before_a_closing_by_hand(guest):
    old = guest.issue()
    run(HELPER, "--close", guest.name)
    issue_that_cannot_be_stored(guest)
    assert not is_good(old.token)
    guest.assert_closed()


def test_a_revocation_during_an_issue_still_ends_the_visit(guest):
    old = guest.issue("--group", "sudo")
    guest.run(old.token, "touch planted; setsid --fork sleep 905 </dev/null &>/dev/null")
    with stopped_at("set-deadline", 1, "issue", guest.name) as (issue, helper), \
            subprocess.Popen(["authtok", "revoke", "--user", guest.name]) as revoke:
        wait_until(lambda: not is_good(old.token), "the revocation")
        os.kill(helper, signal.SIGCONT)
        assert (issue.wait(PATIENCE), revoke.wait(PATIENCE)) == (0, 0)
    assert guest.state() == "open" and len(guest.archives()) == 1 and not (guest.home / "planted").exists()
    assert not guest.processes() and run("id", "-Gn", guest.name).stdout == f"{guest.name}\n"


def test_each_step_of_the_tries_that_fail_is_in_the_audit_trail_once(guest):
    guest.issue()
    with failing_tool("usermod"):
        with logins.masked("authtok-guest.socket"):
            guest.revoke(check=False)
        wait_until(lambda: "expire-account" in guest.steps("close-guest", "refused"), "the next try")
        guest.revoke(check=False)
        assert guest.steps("close-guest", "refused") == ["start", "expire-account"]
        assert guest.steps("close-guest").count("archive-home") == 1
    guest.wait_for_closing()


def test_closing_again_does_not_make_the_archive_younger(guest):
    guest.issue()
    guest.revoke()
    [archive] = guest.archives()
    wait_until(lambda: time.time() > archive["closed_at"] + 1, "the next second")
    run(HELPER, "--close", guest.name)
    assert guest.archives() == [archive]


def test_a_closing_that_fails_does_the_rest_says_so_and_is_tried_again(guest):
    guest.plant(guest.issue("--group", "sudo").token)
    with failing_tool("usermod"):
        result = guest.revoke(check=False)
        assert result.returncode == 3 and "the step expire-account failed" in result.stderr
        assert "Closed" not in result.stdout
        assert (guest.planted(), guest.state()) == (set(), "closing")
        assert "authtok_closing_guests 1\n" in authtok("metrics").stdout
        doctor.assert_finds("guests", f"{guest.name} should be closed", f"--close {guest.name}")
        assert "failed" in authtok("issue", guest.name, "--guest", check=False).stderr
    guest.wait_for_closing()
    guest.assert_closed()
    assert doctor.faults() == []


def test_a_removal_that_fails_can_be_repeated(guest):
    guest.issue()
    with failing_tool("userdel"):
        result = authtok("user", "remove", guest.name, check=False)
        assert result.returncode == 3 and "the step delete-account failed" in result.stderr
        guest.assert_closed()
        daemon.restart()
    authtok("user", "remove", guest.name)
    assert not guest.exists()


def test_without_the_helper_revoke_and_doctor_say_that_the_guest_is_open(guest):
    guest.issue()
    with logins.masked("authtok-guest.socket"):
        assert "does not answer" in guest.revoke(check=False).stderr
        assert "does not answer" in authtok("issue", Guest().name, "--guest", check=False).stderr
        doctor.assert_finds("guests", "no session left", "--close")
        doctor.assert_finds("guests", "is masked", "unmask")
    guest.wait_for_closing()


def test_closing_does_not_need_logind(guest):
    guest.plant(guest.issue().token)
    with daemon.unit_frozen("systemd-logind.service"):
        guest.revoke()
        assert guest.processes() == [] and not Path("/var/lib/systemd/linger", guest.name).exists()
    guest.assert_closed()


def test_with_the_daemon_away_shadow_is_the_backstop_and_doctor_gives_the_command_that_closes(guest):
    guest.plant(guest.issue().token)
    issued = guest.issue("--ttl", "3s")
    for session in authtok_json("sessions", "--user", guest.name)[:-1]:
        authtok("revoke", session["session_id"], "--keep-running")

    with daemon.masked():
        assert shadow_expiry(guest.name) == issued.expires_at // 86400 + 1
        wait_until(lambda: time.time() > issued.expires_at + 3, "the deadline")
        assert guest.key_works()
        # As it is on that day.
        run("chage", "--expiredate", int(time.time()) // 86400, guest.name)
        assert not guest.key_works()

        run("sh", "-c", doctor.assert_finds("guests", "its deadline has passed", HELPER))
        guest.assert_closed()
    wait_until(lambda: "archive-home" in guest.steps("close-guest"), "the steps to reach the audit trail")


def test_tokens_from_before_a_closing_by_hand_do_not_come_back(guest):
    old = guest.issue()
    run(HELPER, "--close", guest.name)
    assert plain(guest, old.token, "true").returncode == 255 and guest.state() == "closed"
    guest.issue()
    assert not is_good(old.token)


@pytest.mark.parametrize("damage, words", [
    ("usermod --expiredate '' $1", "has not expired"), ("usermod --append --groups sudo $1", "is in groups"),
    ("echo '@daily true' | crontab -u $1 -", "has a crontab"),
    ("touch /var/lib/systemd/linger/$1", "lingers"),
    ("setsid --fork setpriv --reuid=$1 sleep 60 </dev/null >/dev/null 2>&1", "has processes")])
def test_doctor_finds_a_closed_guest_who_is_not(damage, words, guest):
    guest.issue()
    guest.revoke()
    assert doctor.faults() == []
    run("sh", "-c", damage, "sh", guest.name)
    run("sh", "-c", doctor.assert_finds("guests", words, HELPER))
    guest.assert_closed()


def test_doctor_finds_a_registry_that_the_daemon_cannot_read(guest):
    guest.issue()
    REGISTRY.chmod(0o700)
    run("sh", "-c", doctor.assert_finds("guests", "cannot read", "chmod"))
    assert doctor.faults() == []
