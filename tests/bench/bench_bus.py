"""Verify, Refresh and Login over the system bus, each beside the least that it could cost"""

import time

import applications
import measure
from applications import Client

VERIFY_ROUNDS, REFRESH_ROUNDS, LOGIN_ROUNDS = 20000, 3000, 100
CONNECTIONS = 4
NEEDED_A_SECOND = 300


def verifies_a_second(account):
    tokens = [[applications.sign_in(account)] for _ in range(CONNECTIONS)]
    start = time.perf_counter()
    verified = applications.together([Client(account, VERIFY_ROUNDS, "Verify", refresh_tokens=own)
                                      for own in tokens])
    return len(verified) / (time.perf_counter() - start)


def main():
    with applications.configured():
        account = applications.new_user()
        refused = Client(account, 1, "Verify", password="wrong").process.communicate()[1]
        assert b"wrong name or password" in refused

        verifying = Client(account, VERIFY_ROUNDS, "Peer.Ping", "Verify").samples()
        refreshing = Client(account, REFRESH_ROUNDS, "Peer.Ping", "commit", "Refresh").samples()
        signing_in = Client(account, LOGIN_ROUNDS, "Argon2id", "Login").samples()
        rate = verifies_a_second(account)

    both = "Peer.Ping and a commit"
    refreshing[both] = list(map(sum, zip(refreshing["Peer.Ping"], refreshing["commit"])))
    for samples, call, floor, target in [(verifying, "Verify", "Peer.Ping", 1.5),
                                         (refreshing, "Refresh", both, 2),
                                         (signing_in, "Login", "Argon2id", 1.1)]:
        measure.print_latencies(dict(sorted(samples.items())), floor)
        print(f"{len(samples[call]):,} rounds, interleaved on one connection; all succeeded.\n")
        measure.compare(call, samples[call], floor, samples[floor], target)

    print(f"{CONNECTIONS} connections verify {rate:,.0f} tokens a second.")
    measure.note("Verifies a second", None, f"the {NEEDED_A_SECOND} that 50,000 users need", rate, None)
