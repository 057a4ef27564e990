"""The long form, as scripts/model runs it."""

import argparse
import json
import os
import random
import sys

from .product import Product
from .run import Run
from .search import LENGTH, Failure, gaps, search, table


def replay(product):
    disagreement = Run(product).play(json.loads(line) for line in sys.stdin if line.startswith("{"))
    print(disagreement or "The daemon and the model agree.")
    return bool(disagreement)


def explore(product, seed, sequences):
    print(f"Seed {seed}: {sequences} sequences of up to {LENGTH} steps", flush=True)
    try:
        outcomes = search(product, seed, sequences)
    except Failure as failure:
        print(failure)
        return True
    print(table(outcomes), *gaps(outcomes), f"They agree on all {sum(outcomes.values())} steps.", sep="\n")
    return bool(gaps(outcomes))


parser = argparse.ArgumentParser(
    prog="scripts/model", description="Checks random sequences of every flow against a model of the rules.")
parser.add_argument("--seed", type=int, default=random.randrange(10**6))
parser.add_argument("--sequences", type=int, default=2000)
parser.add_argument("--replay", action="store_true", help="run the steps that are on standard input")
arguments = parser.parse_args()

with Product(os.environ["AUTHTOK_MODEL_DRIVER"]) as product:
    failed = replay(product) if arguments.replay else explore(product, arguments.seed, arguments.sequences)
sys.exit(failed)
