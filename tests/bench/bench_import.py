"""Importing 50,000 users, while logins that write to the store go on"""

import subprocess
import tempfile
import time

from drivers import daemon, pam_socket
from drivers.accounts import Account
from drivers.cli import authtok, authtok_json, issue
from drivers.sign_in import AUTHTOK_PASSWORD, add_user
from peers.libcrypt import crypt

import measure

USERS = 50000


def main():
    account = Account(password=False)
    hashed = crypt("secret", "$2b$04$abcdefghijklmnopqrstuu")
    daemon.restart()
    with daemon.store_set_aside(), tempfile.NamedTemporaryFile("w") as file:
        file.write("name,email,hash,roles\n")
        file.writelines(f"person{n},person{n}@example.org,{hashed},editor\n" for n in range(USERS))
        file.flush()
        add_user(account)
        token = issue(account, "desktop", "--uses", 10**9).token

        def log_in():
            assert pam_socket.exchange(account, pam_socket.request(account, token)) == pam_socket.ACCEPTED
            time.sleep(0.002)

        for _ in range(9):
            authtok("login", account.name, "--kind", "login", stdin=AUTHTOK_PASSWORD)
        logins = authtok_json("metrics")["password_login"]
        one_hash = logins["total_usec"] / logins["ok"] / 1e6

        samples = {"before": [measure.seconds(log_in) - 0.002 for _ in range(300)], "during": []}
        start = time.perf_counter()
        with subprocess.Popen(["authtok", "user", "import", file.name], stdout=subprocess.PIPE,
                              stderr=subprocess.DEVNULL, text=True) as importing:
            while importing.poll() is None:
                samples["during"].append(measure.seconds(log_in) - 0.002)
            total = time.perf_counter() - start
            assert importing.stdout.read() == f"Added {USERS} users.\n"

    print(f"The import takes {total:.2f} s: {total / one_hash:.0f} times one Argon2id sign-in "
          f"({one_hash * 1000:.0f} ms). The target is 100.\n")
    measure.print_latencies({f"A token with --uses, {when}": values for when, values in samples.items()},
                            "A token with --uses, before")
    print(f"All {len(samples['during'])} logins during the import succeeded; the slowest took "
          f"{max(samples['during']) * 1000:.0f} ms.")
