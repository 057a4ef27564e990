"""kill -9 in the middle of each kind of write."""

import os
import select
import signal
import time
from collections import Counter, defaultdict

from drivers import daemon
from drivers.processes import PATIENCE
from trials.doors import Unanswered
from trials.fresh import fresh_daemon
from trials.writes import CONFIG, Ledger, every_write, query

UNREAD, UNDONE, DONE, ANSWERED = OUTCOMES = "not yet read", "not committed", "committed", "answered"
TOGETHER = "all at once"

# A successor that is on offer is the one other token that a family may have.
TWINS = "SELECT session_id FROM tokens WHERE retired_at = 0 AND predecessor = zeroblob(32) " \
        "GROUP BY session_id, kind HAVING count(*) > 1"
BARREN = "SELECT id FROM sessions WHERE revoked_at = 0 AND uses_left != 0 " \
         "AND id NOT IN (SELECT session_id FROM tokens WHERE retired_at = 0)"


class Aim:
    """Draws the wait before a kill from a span that follows how long the request takes on this machine."""

    def __init__(self):
        self.span = 0.001

    def learn(self, outcomes):
        if set(outcomes) == {ANSWERED}:
            self.span *= 0.7
        elif DONE not in outcomes:
            self.span = min(self.span * 1.15, 0.2)


def kill_during(writes, delay):
    """Returns what became of each request, once the next daemon answers."""
    process = os.pidfd_open(daemon.pid())
    try:
        receivers = [write.send() for write in writes]
        time.sleep(delay)
        signal.pidfd_send_signal(process, signal.SIGKILL)
        assert select.select([process], [], [], PATIENCE)[0]
    finally:
        os.close(process)
    daemon.wait_for_bus_name()

    outcomes = []
    for write, receive in zip(writes, receivers):
        try:
            answer = receive()
        except Unanswered as silence:
            outcomes.append(DONE if write.resolve() else UNDONE if silence.arrived else UNREAD)
        else:
            write.acknowledged(answer)
            outcomes.append(ANSWERED)
    return outcomes


def check_store():
    assert query("PRAGMA integrity_check") == [("ok",)]
    assert not query("PRAGMA foreign_key_check")
    assert not query(TWINS), "a family has two live tokens"
    assert not query(BARREN), "a session has no token"


def n_inside(tally):
    return tally[UNDONE] + tally[DONE]


def report(tallies, ledger):
    print(f"{'':18}{'kills':>7}{'inside':>8}" + "".join(f"{outcome:>15}" for outcome in OUTCOMES))
    for name, tally in {**tallies, "total": sum(tallies.values(), Counter())}.items():
        print(f"{name:18}{tally.total():7}{n_inside(tally):8}"
              + "".join(f"{tally[outcome]:15}" for outcome in OUTCOMES))
    n_live = sum(ledger.live.values())
    print(f"At the end, {n_live} tokens are rightly live and {len(ledger.live) - n_live} rightly dead.")


def test_no_kill_loses_what_was_acknowledged_or_revives_what_was_dead(sized, chance):
    tallies, aims = defaultdict(Counter), defaultdict(Aim)

    with fresh_daemon(CONFIG) as bus, daemon.unit_with("RestartSec=0"), \
            every_write(ledger := Ledger(bus), chance) as writes:
        targets = {**{write.name: [write] for write in writes}, TOGETHER: writes}

        def kill(name):
            chosen = chance.sample(targets[name], len(targets[name]))
            for write in chosen:
                write.complete()
                write.prepare()
            outcomes = kill_during(chosen, chance.uniform(0, aims[name].span))
            aims[name].learn(outcomes)
            tallies[name][min(outcomes, key=[DONE, UNDONE, UNREAD, ANSWERED].index)] += 1
            ledger.check_latest()
            check_store()

        for _ in range(sized(3, 125)):
            for name in targets:
                kill(name)
        # A trial whose kills all missed would show nothing.
        for name in targets:
            while n_inside(tallies[name]) < sized(1, 30):
                assert tallies[name].total() < 200, f"the kills keep missing {name}"
                kill(name)

        ledger.check(ledger.live)
    report(tallies, ledger)
