"""Verify and Login over the system bus, each beside the least that it could cost"""

import collections
import statistics
import tempfile
from pathlib import Path

from drivers import daemon
from drivers.accounts import Account
from drivers.processes import run
from drivers.sign_in import AUTHTOK_PASSWORD, add_user

import measure

VERIFY_ROUNDS = 20000
LOGIN_ROUNDS = 60
# Each call, its floor, and the ratio that it aims to stay within.
PAIRS = [("Verify", "Peer.Ping", 2.5), ("Login", "Argon2id", 1.1)]


def take_samples(account):
    """Maps each name to its seconds. The client has no privilege, as an application has none."""
    with tempfile.TemporaryDirectory() as scratch:
        program = Path(scratch, "bus_client")
        run("gcc", "-O2", "-Wall", "-Wextra", "-o", program, Path(__file__).with_name("bus_client.c"),
            "-lsystemd", "-lsodium")
        program.parent.chmod(0o755)
        command = account.command(program, account.name, VERIFY_ROUNDS, LOGIN_ROUNDS)
        assert "wrong name or password" in run(*command, stdin="wrong", check=False).stderr
        lines = run(*command, stdin=AUTHTOK_PASSWORD).stdout.splitlines()

    samples = collections.defaultdict(list)
    for name, nanoseconds in map(str.split, lines):
        samples[name].append(int(nanoseconds) / 1e9)
    return samples


def main():
    account = Account(password=False)
    with daemon.configured("[roles]\neditor = notes.read notes.write\n"):
        add_user(account, "--email", f"{account.name}@example.org", "--role", "editor")
        samples = take_samples(account)

    for call, floor, target in PAIRS:
        measure.print_latencies({name: samples[name] for name in (floor, call)}, floor)
        extra = statistics.median(samples[call]) - statistics.median(samples[floor])
        print(f"{call} adds {extra * 1e6:,.0f} µs, over {len(samples[call]):,} rounds. "
              f"The target is a ratio of {target}.\n")
    print("One connection, interleaved; all succeeded. The token is an application's, with a role.")
