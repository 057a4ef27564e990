"""A first login, which has systemd start the daemon: where its time goes"""

import time

from drivers import daemon
from drivers.accounts import Account

import measure
import transactions

STARTS = 30
# For each path that these protect, systemd reads the table of mounts again.
PROTECTIONS = ("KernelTunables", "KernelModules", "KernelLogs", "ControlGroups", "Home")


def first_logins(log_in):
    def first():
        daemon.stop()
        time.sleep(0.1)
        return log_in()

    return [first() for _ in range(STARTS)]


def main():
    account = Account(password=False)
    log_in = transactions.timer(transactions.issued_stack(account), account)
    samples = {"warm": [log_in() for _ in range(STARTS)], "first, as shipped": first_logins(log_in)}
    with daemon.unit_with("".join(f"Protect{what}=no\n" for what in PROTECTIONS)):
        samples[f"first, without {len(PROTECTIONS)} of the unit's Protect settings"] = first_logins(log_in)
    measure.print_latencies(samples, "warm")
