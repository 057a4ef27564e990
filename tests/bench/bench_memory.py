"""The daemon's memory (proportional set size)"""

import time

from drivers import daemon, pam_socket
from drivers.accounts import Account
from drivers.cli import issue

import applications
import footprint
import measure
from applications import Client

STEPS = 10
CONNECTIONS, VERIFIES, REFRESHES, LOGINS = 4, 22_000, 2000, 10_000
REQUESTS = CONNECTIONS * VERIFIES + REFRESHES + LOGINS
SIGNING_IN = 32


def at_rest():
    time.sleep(2)
    return footprint.proportional()


def make_requests(user, account, token):
    clients = [Client(user, VERIFIES, "Verify") for _ in range(CONNECTIONS)]
    clients.append(Client(user, REFRESHES, "Refresh"))
    for _ in range(LOGINS):
        assert pam_socket.exchange(account, pam_socket.request(account, token)) == pam_socket.ACCEPTED
    assert len(applications.together(clients)) + LOGINS == REQUESTS


def main():
    with applications.configured():
        users, account = [applications.new_user() for _ in range(SIGNING_IN)], Account(password=False)
        token = issue(account, "desktop").token
        daemon.restart()
        sizes = [at_rest()]
        for step in range(STEPS):
            make_requests(users[step], account, token)
            sizes.append(at_rest())
        with applications.signing_in(users):
            time.sleep(10)
        peak = footprint.peak()

    for step, size in enumerate(sizes):
        print(f"{size:5.1f} MiB after {step * REQUESTS:,} requests")
    print(f"{peak:5.1f} MiB resident at the peak, with {SIGNING_IN} users signing in at once")
    measure.note("Memory, idle", None, "", sizes[0], 10, " MiB")
    measure.note(f"Memory, after {STEPS * REQUESTS:,} requests", None,
                 f"after {REQUESTS:,}, {sizes[1]:.1f} MiB", sizes[-1], None, " MiB")
    measure.note("Memory, peak under load", None, "", peak, None, " MiB")
