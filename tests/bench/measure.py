"""Takes samples and reports them."""

import random
import statistics

WARM_UP_ROUNDS = 5


def interleave(candidates, rounds):
    """Calls each candidate once a round, and maps its name to the values it returned.

    A machine's speed drifts, and a call pays for the caches that the one before it emptied. So all
    candidates take turns, in a new order each round.
    """
    samples = {name: [] for name in candidates}
    for _ in range(WARM_UP_ROUNDS + rounds):
        for name in random.sample(list(candidates), len(candidates)):
            samples[name].append(candidates[name]())
    return {name: values[WARM_UP_ROUNDS:] for name, values in samples.items()}


def print_latencies(samples, baseline):
    """Prints a row for each list of seconds, with its median as a multiple of the baseline's."""
    width = max(map(len, samples))
    print(f"{'':{width}}  {'median':>10}  {'99th pct':>10}  {'ratio':>7}")
    for name, values in samples.items():
        median = statistics.median(values)
        tail = statistics.quantiles(values, n=100, method="inclusive")[98]
        ratio = median / statistics.median(samples[baseline])
        print(f"{name:{width}}  {median * 1000:7.2f} ms  {tail * 1000:7.2f} ms  {ratio:7.2f}")
