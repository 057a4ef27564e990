"""A token login while password logins keep every core busy"""

import os
import time
from pathlib import Path

from drivers.accounts import Account

import applications
import measure
import transactions

TURNS, LOGINS_A_TURN = 5, 400
SIGNING_IN_PER_CORE = 4


def idle_and_all_ticks():
    ticks = [int(word) for word in Path("/proc/stat").read_text().split()[1:9]]
    return ticks[3] + ticks[4], sum(ticks)


def main():
    account = Account(password=False)
    log_in = transactions.timer(transactions.issued_stack(account), account)
    users = [applications.new_user() for _ in range(SIGNING_IN_PER_CORE * len(os.sched_getaffinity(0)))]
    idle_shares = []

    def idle():
        time.sleep(2)
        return [log_in() for _ in range(LOGINS_A_TURN)]

    def busy():
        with applications.signing_in(users):
            time.sleep(1)
            before = idle_and_all_ticks()
            values = [log_in() for _ in range(LOGINS_A_TURN)]
            after = idle_and_all_ticks()
        idle_shares.append((after[0] - before[0]) / (after[1] - before[1]))
        return values

    turns = measure.interleave({"idle": idle, "busy": busy}, TURNS, warm_up_rounds=0)
    samples = {name: sum(values, []) for name, values in turns.items()}
    measure.print_latencies(samples, "idle")
    print(f"\n{TURNS} turns of {LOGINS_A_TURN} each. {len(users)} users signed in without pause, and left "
          f"the cores idle for at most {max(idle_shares):.0%} of a turn.")
    measure.compare("Login token, cores busy hashing", samples["busy"], "the idle 99th percentile",
                    samples["idle"], 5, by=measure.tail)
