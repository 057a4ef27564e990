"""The idle daemon's memory (proportional set size)"""

import re
import time
from pathlib import Path

from drivers import daemon, pam_stack
from drivers.accounts import Account
from drivers.cli import issue

LOGINS = 200
SETTLE_SECONDS = 2


def idle_mebibytes():
    time.sleep(SETTLE_SECONDS)
    rollup = Path(f"/proc/{daemon.pid()}/smaps_rollup").read_text()
    return int(re.search(r"(?m)^Pss: +(\d+) kB", rollup)[1]) / 1024


def main():
    daemon.restart()
    print(f"{idle_mebibytes():5.1f} MiB after a start")

    account = Account()
    with pam_stack.service("bench", pam_stack.TOKEN_ONLY):
        for _ in range(LOGINS):
            assert pam_stack.authenticates("bench", account, issue(account, "bench").token)
    print(f"{idle_mebibytes():5.1f} MiB after {LOGINS} tokens were issued and used")
