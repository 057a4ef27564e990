"""Takes samples and reports them."""

import random
import statistics
import time

WARM_UP_ROUNDS = 5

# The closing table: what has a target, beside it.
_summary = []


def seconds(function):
    start = time.perf_counter()
    function()
    return time.perf_counter() - start


def interleave(candidates, rounds, warm_up_rounds=WARM_UP_ROUNDS):
    """Calls each candidate once a round, and maps its name to the values it returned.

    A machine's speed drifts, and a call pays for the caches that the one before it emptied. So all
    candidates take turns, in a new order each round.
    """
    samples = {name: [] for name in candidates}
    for _ in range(warm_up_rounds + rounds):
        for name in random.sample(list(candidates), len(candidates)):
            samples[name].append(candidates[name]())
    return {name: values[warm_up_rounds:] for name, values in samples.items()}


def tail(values):
    return statistics.quantiles(values, n=100, method="inclusive")[98]


def milliseconds(value):
    return f"{value * 1000:.2f} ms"


def print_table(rows, left):
    """The columns that are not in left are aligned to the right."""
    widths = [max(map(len, column)) for column in zip(*rows)]
    for row in rows:
        print("  ".join(cell.ljust(width) if index in left else cell.rjust(width)
                        for index, (cell, width) in enumerate(zip(row, widths))).rstrip())


def print_latencies(samples, baseline):
    """Prints a row for each list of seconds, with its median as a multiple of the baseline's."""
    unit = statistics.median(samples[baseline])
    print_table([("", "median", "99th pct", "ratio")] +
                [(name, milliseconds(statistics.median(values)), milliseconds(tail(values)),
                  f"{statistics.median(values) / unit:.2f}") for name, values in samples.items()], left={0})


def note(work, values, against, figure, target, unit=""):
    """Adds a row to the closing table. The figure is to be at most the target, if there is one."""
    times = [milliseconds(of(values)) if values else "" for of in (statistics.median, tail)]
    goal = ("", "") if target is None else (f"{target:.3g}{unit}", "met" if figure <= target else "MISSED")
    _summary.append((work, *times, against, f"{figure:,.{3 if figure < 10 else 0}f}{unit}", *goal))


def compare(work, values, against, baseline, target, by=statistics.median):
    note(work, values, f"{against}, {milliseconds(by(baseline))}", by(values) / by(baseline), target, "x")


def print_summary():
    if _summary:
        print("\nAgainst the targets\n")
        print_table([("", "median", "99th pct", "against", "figure", "at most", ""), *_summary],
                    left={0, 3, 6})
