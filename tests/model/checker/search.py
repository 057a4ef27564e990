"""Many sequences, and what they came to."""

import json
import random
from collections import Counter

from rules import RULES

from .run import Run
from .shrink import shrink
from .steps import FLOWS, Steps

LENGTH = 120
NEVER_REFUSED = {"Auth.Logout", *(flow for flow in FLOWS if flow.startswith("Scene") and "Mail" not in flow)}


class Failure(Exception):
    def __init__(self, product, rules, run, disagreement):
        def still_fails(steps):
            again = Run(product, rules)
            other = again.play(steps)
            return again.steps if other and other.signature == disagreement.signature else None

        self.original, self.steps = run.steps, shrink(run.steps, still_fails)
        super().__init__("\n".join([
            str(Run(product, rules).play(self.steps)),
            f"Shrunk from {len(run.steps)} steps. scripts/model --replay takes these lines:",
            *map(json.dumps, self.steps)]))


def search(product, seed, sequences, rules=RULES):
    """Returns how often each flow ended for each reason, or raises the first failure."""
    outcomes = Counter()
    for number in range(sequences):
        run = Run(product, rules)
        steps = Steps(random.Random(f"{seed} {number}"), run.world).sequence(LENGTH)
        if disagreement := run.play(steps):
            raise Failure(product, rules, run, disagreement)
        outcomes += run.outcomes
    return outcomes


def refusals(outcomes, flow):
    return {reason: count for (own, reason), count in sorted(outcomes.items()) if own == flow and reason}


def gaps(outcomes):
    return ([f"{flow} was never accepted" for flow in FLOWS if not outcomes[flow, ""]]
            + [f"{flow} was never refused" for flow in FLOWS
               if flow not in NEVER_REFUSED and not refusals(outcomes, flow)])


def table(outcomes):
    lines = [f"{'flow':26}{'accepted':>9}{'refused':>9}  reasons"]
    for flow in FLOWS:
        reasons = refusals(outcomes, flow)
        counts = f"{outcomes[flow, '']:9}{sum(reasons.values()):9}"
        lines.append(f"{flow:26}{counts}  {' '.join(reasons)}".rstrip())
    return "\n".join(lines)
