"""What a greedy local user does. Usage: python3 -m trials.greed DEED VICTIM

It prints a line once it is in full swing. When its input ends, it prints how often it has done the deed.
"""

import getpass
import itertools
import resource
import select
import socket
import sys
import time
from collections import deque
from contextlib import suppress

from jeepney import DBusAddress, new_method_call
from jeepney.io.blocking import open_dbus_connection

from drivers import pam_socket
from integration.harness.bus import NAME, PATH

from .doors import PASSWORD

MB = 1_000_000


def call(method, signature, *arguments):
    interface, member = method.split(".")
    return new_method_call(DBusAddress(PATH, NAME, f"{NAME}.{interface}"), member, signature,
                           arguments).serialise(serial=7)


def on_the_bus():
    connection = open_dbus_connection("SYSTEM").sock
    connection.setblocking(True)
    return connection


def at_the_pam_socket():
    connection = socket.socket(socket.AF_UNIX, socket.SOCK_SEQPACKET)
    connection.connect(pam_socket.PATH)
    return connection


def send_for_ever(message, n_connections):
    """It reads no reply, and comes back whenever the bus throws it out."""
    connections = deque(on_the_bus() for _ in range(n_connections))
    while True:
        try:
            connections[0].sendall(message)
        except OSError:
            connections[0].close()
            connections[0] = on_the_bus()
        connections.rotate()
        yield


def idle_connections(victim):
    held, on_bus = deque(maxlen=3000), []
    # As many as the bus gives one user.
    with suppress(Exception):
        while len(on_bus) < 3000:
            on_bus.append(on_the_bus())
            on_bus[-1].sendall(call("Auth.Logout", "s", "none"))
    while True:
        held.append(at_the_pam_socket())
        yield


def slow_messages(victim):
    message = call("Auth.Login", "ssa{sv}", victim, "x" * 1000, {})
    on_bus = [on_the_bus() for _ in range(200)]
    for byte in itertools.cycle(message):
        at_pam = [at_the_pam_socket() for _ in range(32)]
        for connection in on_bus:
            connection.send(bytes([byte]))
        time.sleep(0.2)
        for connection in at_pam:
            with connection, suppress(OSError):
                connection.send(b"AT")
        yield


def messages_of_30_mb(victim):
    """The bus takes one from each connection at a time. Its queue for the daemon is full at 133 MB."""
    return send_for_ever(call("Auth.Login", "ssa{sv}", victim, "x" * 30 * MB, {}), 4)


def messages_of_100_mb(victim):
    return send_for_ever(call("Auth.Login", "ssa{sv}", victim, "x" * 100 * MB, {}), 1)


def a_full_queue(victim):
    return send_for_ever(call("Auth.Login", "ssa{sv}", victim, "x" * 30 * MB, {}), 8)


def calls_that_wait(victim):
    """Each is nearly as large as a call can be that is not refused out of hand."""
    padded = {"scope": ("s", "ssh".ljust(16000)), "from": ("s", "::1".ljust(16000))}
    return send_for_ever(call("Auth.Login", "ssa{sv}", victim, "guess", padded), 16)


def questions_to_polkit(victim):
    return send_for_ever(call("Admin.Issue", "sa{sv}", victim, {}), 16)


def wrong_passwords(victim):
    own = pam_socket.packet(PASSWORD, ["i3lock", getpass.getuser(), "guess", "", "", "", ""])
    held = deque(maxlen=64)
    for _ in send_for_ever(call("Auth.Login", "ssa{sv}", victim, "guess", {}), 16):
        with suppress(OSError):
            held.append(at_the_pam_socket())
            held[-1].send(own)
        yield


# With how often each is done before it counts as in full swing.
DEEDS = {deed.__name__: (deed, lead) for deed, lead in [
    (idle_connections, 3000), (slow_messages, 3), (messages_of_30_mb, 4), (messages_of_100_mb, 2),
    (a_full_queue, 8), (calls_that_wait, 200), (questions_to_polkit, 200), (wrong_passwords, 200)]}


def main(name, victim):
    resource.setrlimit(resource.RLIMIT_NOFILE, (resource.getrlimit(resource.RLIMIT_NOFILE)[1],) * 2)
    deed, lead = DEEDS[name]
    for count, _ in enumerate(deed(victim), 1):
        if count == lead:
            print("in full swing", flush=True)
        if select.select([sys.stdin], [], [], 0)[0]:
            print(count)
            return


if __name__ == "__main__":
    main(*sys.argv[1:])
