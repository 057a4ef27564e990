"""A whole PAM transaction, from pam_start to pam_end, each in a fresh process"""

import base64
import itertools
import os
import shutil
import subprocess
from contextlib import contextmanager
from pathlib import Path

from drivers.accounts import PASSWORD, Account

import measure
import otp
import programs
import transactions
from transactions import Stack, issued_stack, lines

ROUNDS = 500
FLOOR = "floor: one round trip"
TOKEN = "pam_authtok, login token"
ROTATING = "pam_authtok, rotating token"
PEERS = GOOGLE, OATH = "pam_google_authenticator, HOTP", "pam_oath, HOTP"
UNIX = "pam_unix"
PASSING = "pam_unix, behind pam_authtok"


def private_file(path, owner, text):
    path.write_text(text)
    path.chmod(0o600)
    shutil.chown(path, owner)
    return path


def google_stack(account, counter_based):
    key, counter = os.urandom(20), itertools.count(1)
    name, setting = ("hotp", "HOTP_COUNTER 1") if counter_based else ("totp", "TOTP_AUTH")
    path = private_file(account.home / name, account.name, f'{base64.b32encode(key).decode()}\n" {setting}\n')
    return Stack(lines(f"pam_google_authenticator.so secret={path}", stages=["auth"]),
                 lambda _: otp.hotp(key, next(counter)) if counter_based else otp.totp(key))


def oath_stack(account):
    key, counter = os.urandom(20), itertools.count()
    path = private_file(Path("/etc/users.oath"), "root", f"HOTP {account.name} - {key.hex()}\n")
    return Stack(lines(f"pam_oath.so usersfile={path}", stages=["auth"]),
                 lambda _: otp.hotp(key, next(counter)))


def floor_stack(option=""):
    module = programs.built("floor_module", "-shared", "-fPIC", "-lpam")
    return Stack(lines(f"{module} {option}"), lambda _: "secret", checks_secret=False)


@contextmanager
def floor_server():
    with subprocess.Popen([programs.built("floor_server")], stdout=subprocess.PIPE, text=True) as server:
        try:
            assert server.stdout.readline() == "ready\n"
            yield
        finally:
            server.kill()


def stacks(account):
    """A counted token, a rotating one and HOTP write to disk at each login; the others can be used again."""
    unix = lines("pam_unix.so nodelay try_first_pass")
    return {
        "pam_permit": Stack("", lambda _: "", checks_secret=False),
        FLOOR: floor_stack(),
        "floor: one round trip at each stage": floor_stack("each_stage"),
        TOKEN: issued_stack(account),
        "pam_authtok, access token": issued_stack(account, "--kind", "access"),
        "pam_authtok, login token with --uses": issued_stack(account, "--uses", 2 * ROUNDS),
        ROTATING: issued_stack(account, "--kind", "refresh"),
        GOOGLE: google_stack(account, counter_based=True),
        "pam_google_authenticator, reusable TOTP": google_stack(account, counter_based=False),
        OATH: oath_stack(account),
        UNIX: Stack(unix, lambda _: PASSWORD),
        PASSING: Stack(lines("pam_authtok.so", "[default=ignore]") + unix, lambda _: PASSWORD),
    }


def main():
    account = Account()
    with floor_server():
        timers = {name: transactions.timer(stack, account) for name, stack in stacks(account).items()}
        samples = measure.interleave(timers, ROUNDS)

    measure.print_latencies(samples, FLOOR)
    print(f"\n{ROUNDS} transactions a row, interleaved; all succeeded.\n")
    transactions.print_steps(samples)

    measure.compare("Login token", samples[TOKEN], "the floor", samples[FLOOR], 1.1)
    for work, name, target in ("Login token", TOKEN, 1 / 1.5), ("Rotating token", ROTATING, 1):
        for peer in PEERS:
            measure.compare(work, samples[name], peer, samples[peer], target)
    measure.compare("Unix password, passed on", samples[PASSING], "pam_unix alone", samples[UNIX], 1.01)
