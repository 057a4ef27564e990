"""500,000 users with a session each, against 50,000"""

import collections
import itertools
import json
import sqlite3
import statistics
import subprocess
import tempfile
import time
from contextlib import closing

from drivers import daemon
from drivers.accounts import Account

import applications
import footprint
import measure
import transactions
from applications import Client
from population import Population

SMALL, LARGE = 50_000, 500_000
ACCOUNTS = 20
TURNS, LOGINS, SESSIONS, VERIFIES, REFRESHES, STARTS = 6, 200, 1000, 2000, 1000, 5
EXPIRED = 100_000
WORKS = TOKEN_LOGIN, VERIFY, REFRESH = "Login token", "Verify", "Refresh"
FIRST_LOGIN = "First login"


def logins(population):
    timers = itertools.cycle([transactions.timer(transactions.token_stack(token), account)
                              for account, token in population.login_tokens.items()])
    return lambda: next(timers)()


def wait_until_idle():
    """Each start sets off a clean-up."""
    time.sleep(0.6)
    while footprint.is_busy():
        pass


def take_turn(population, log_in):
    samples = {FIRST_LOGIN: []}
    with population.in_place():
        for _ in range(STARTS):
            daemon.stop()
            time.sleep(0.1)
            samples[FIRST_LOGIN].append(log_in())
        wait_until_idle()
        samples[TOKEN_LOGIN] = [log_in() for _ in range(LOGINS)]
        for call, rounds in (VERIFY, VERIFIES), (REFRESH, REFRESHES):
            samples |= Client(population.user, rounds, call,
                              refresh_tokens=population.take_refresh_tokens(SESSIONS)).samples()
    return samples


def compare_sizes(populations):
    turns = measure.interleave({each.size: lambda each=each, log_in=logins(each): take_turn(each, log_in)
                                for each in populations}, TURNS, warm_up_rounds=0)
    samples = collections.defaultdict(list)
    for work, size in itertools.product([*WORKS, FIRST_LOGIN], turns):
        samples[work, size] = sum((turn[work] for turn in turns[size]), [])

    measure.print_latencies({f"{work}, {size:,} users": values for (work, size), values in samples.items()},
                            f"{TOKEN_LOGIN}, {SMALL:,} users")
    print(f"\nThe two stores take {TURNS} turns each. Each turn's calls go to {SESSIONS:,} new sessions.\n")
    for work in WORKS:
        measure.compare(f"{work}, {LARGE:,} users", samples[work, LARGE], f"{SMALL:,} users",
                        samples[work, SMALL], 1.25)
    for size in turns:
        cold, warm = samples[FIRST_LOGIN, size], statistics.median(samples[TOKEN_LOGIN, size])
        measure.note(f"{FIRST_LOGIN}, {size:,} users", cold, "more than a warm one",
                     (statistics.median(cold) - warm) * 1000, 50, " ms")


def meanwhile(what, population, is_going_on):
    """Logs in, with and without a write, for as long as something else goes on."""
    account, token = population.rotating_tokens.popitem()
    timers = {TOKEN_LOGIN: logins(population),
              "Rotating token": transactions.timer(transactions.token_stack(token), account)}
    samples = collections.defaultdict(list)
    start = time.perf_counter()
    while is_going_on():
        for name, timer in timers.items():
            samples[name] += [timer() for _ in range(10)]

    print(f"{what} takes {time.perf_counter() - start:.1f} s. Daemon's peak: {footprint.peak():.1f} MiB.")
    for name, values in samples.items():
        measure.note(f"{name}, during {what.lower()}", values, f"the slowest of {len(values):,}",
                     max(values) * 1000, None, " ms")


def clean_up(population):
    def any_left():
        with closing(sqlite3.connect(f"file:{daemon.STATE}/store.db?mode=ro", uri=True)) as store:
            return store.execute("SELECT 1 FROM sessions WHERE id = ?", [last]).fetchone()

    last = population.expire(EXPIRED)
    with population.in_place():
        meanwhile(f"Sweeping {EXPIRED:,} sessions", population, any_left)


def during_command(what, population, *arguments):
    with tempfile.TemporaryFile() as output:
        with subprocess.Popen(["authtok", *arguments, "--json"], stdout=output) as command:
            meanwhile(what, population, lambda: command.poll() is None)
        assert command.returncode == 0
        output.seek(0)
        return json.load(output)


def administer(population):
    with population.in_place():
        daemon.wait_for_bus_name()
        wait_until_idle()
        assert len(during_command("Listing every session", population, "sessions", "--all-users")) >= LARGE
        during_command("Rotating the keys", population, "keys", "rotate")


def main():
    accounts = [Account(password=False) for _ in range(ACCOUNTS)]
    daemon.restart()
    with applications.configured(), daemon.store_set_aside():
        populations = [Population(size, accounts) for size in (SMALL, LARGE)]
        compare_sizes(populations)
        administer(populations[-1])
        clean_up(populations[-1])
        for population in populations:
            population.remove()
