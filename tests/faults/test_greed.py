"""One local user takes all that they can, while another logs in."""

import itertools
import re
import subprocess
import time
from contextlib import contextmanager, nullcontext
from pathlib import Path

import pytest
from jeepney import DBusAddress, MessageType, new_method_call

from drivers import daemon
from drivers.accounts import Account
from drivers.cli import authtok, authtok_json, issue
from drivers.files import temporary_file
from drivers.hosts import SSH_PASSWORD
from drivers.processes import PATIENCE, run, wait_until
from drivers.sign_in import AUTHTOK_PASSWORD, add_user
from integration.harness.bus import NAME, PATH
from trials.fresh import NO_LIMITS
from trials.greed import DEEDS
from trials.mishaps import SCOPE, admits, bus_client, restart, same_daemon

# In MiB, as in authtokd(8): the daemon itself and two hashes, and then what the bus has queued for it.
CAP = 32 + 2 * 64
QUEUED = {"messages_of_30_mb": 256, "messages_of_100_mb": 256, "a_full_queue": 256}
LARGE_MESSAGES = '<busconfig><limit name="max_message_size">134217728</limit></busconfig>'


@contextmanager
def bus_that_takes_large_messages():
    """dbus-daemon hangs up on a message of over 32 MiB. dbus-broker does not."""
    with temporary_file("/etc/dbus-1/system.d/large.conf", LARGE_MESSAGES):
        restart("dbus", "systemd-logind", "polkit")
        yield
    restart("dbus", "systemd-logind", "polkit")


@contextmanager
def greedy_user(deed, victim):
    command = Account(password=False).command(
        "env", "PYTHONPATH=/src/tests/system:/src/tests:/src/tests/faults",
        "/usr/bin/python3", "-B", "-m", "trials.greed", deed, victim.name)
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True) as process:
        try:
            assert process.stdout.readline() == "in full swing\n"
            yield
            print(f"{deed}, {int(process.communicate(timeout=PATIENCE)[0])} times")
        finally:
            process.kill()


def peak_memory():
    return int(re.search(r"VmHWM:\s+(\d+)", Path(f"/proc/{daemon.pid()}/status").read_text())[1]) / 1024


def seconds_to_admit(account, token):
    start = time.monotonic()
    assert admits(account, token)
    return time.monotonic() - start


def endure(deed, account, victim, seconds):
    add_user(account)
    daemon.restart()
    issued, waits = issue(account, SCOPE, "--uses", 100_000), []

    with same_daemon(), greedy_user(deed, victim):
        end = time.monotonic() + seconds
        while time.monotonic() < end:
            waits.append(seconds_to_admit(account, issued.token))
        assert SSH_PASSWORD.admits(account, issued.token)
        if deed != "a_full_queue":
            with bus_client(account) as client:
                client.auth("Login", account.name, AUTHTOK_PASSWORD)
            authtok("revoke", issued.session_id)
            assert not admits(account, issued.token)

    print(f"{len(waits)} logins, the slowest in {max(waits) * 1000:.0f} ms; at most {peak_memory():.0f} MiB")
    assert peak_memory() < CAP + QUEUED.get(deed, 0)


@pytest.mark.parametrize("deed", DEEDS)
def test_another_user_logs_in_and_memory_stays_bounded(deed, account, other_account, sized):
    add_user(other_account)
    with bus_that_takes_large_messages() if deed == "messages_of_100_mb" else nullcontext():
        endure(deed, account, other_account, sized(0.3, 20))


@pytest.mark.parametrize("deed", ["wrong_passwords", "calls_that_wait"])
def test_that_holds_without_the_limits_too(deed, account, other_account, sized):
    """As against somebody who solves every challenge."""
    with daemon.configured(NO_LIMITS):
        endure(deed, account, other_account, sized(0.3, 20))


def fill_the_queue(victim):
    """Of a frozen daemon."""
    ping = ["busctl", "--timeout=0.2", "call", NAME, "/", "org.freedesktop.DBus.Peer", "Ping"]
    with greedy_user("a_full_queue", victim):
        wait_until(lambda: "full message queue" in run(*ping, check=False).stderr, "a full queue")


def test_revoke_waits_for_room_in_a_full_queue(account):
    issued = issue(account, SCOPE)
    with daemon.frozen():
        fill_the_queue(account)
        revoke = subprocess.Popen(["authtok", "revoke", issued.session_id])
        with pytest.raises(subprocess.TimeoutExpired):
            revoke.wait(1)
    assert revoke.wait(PATIENCE) == 0 and not admits(account, issued.token)


def test_a_call_is_served_though_the_bus_dropped_its_word_of_who_sent_it(account):
    call = new_method_call(DBusAddress(PATH, NAME, f"{NAME}.Auth"), "GetJwks", "a{sv}", ({},))
    with bus_client() as client:
        with daemon.frozen():
            client.connection.send(call)
            fill_the_queue(account)
        replies = (client.connection.receive(timeout=PATIENCE) for _ in itertools.count())
        reply = next(reply for reply in replies if reply.header.message_type != MessageType.signal)
    assert reply.header.message_type == MessageType.method_return, reply.body


def test_guesses_at_a_users_password_leave_their_tokens_working(account):
    add_user(account)
    issued = issue(account, SCOPE)
    with greedy_user("wrong_passwords", account):
        wait_until(lambda: authtok_json("user", "show", account.name).get("locked_until"), "the lockout")
        assert SSH_PASSWORD.admits(account, issued.token)
