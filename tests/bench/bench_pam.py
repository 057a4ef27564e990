"""A whole PAM transaction, from pam_start to pam_end, each in a fresh process"""

import base64
import itertools
import os
import shutil
import tempfile
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from drivers.accounts import PASSWORD, Account
from drivers.cli import issue
from drivers.processes import run

import measure
import otp

ROUNDS = 500
SERVICE = "bench"
BASELINE = "pam_authtok, login token"


@dataclass
class Module:
    line: str  # its file and arguments
    next_secret: Callable[[], str]
    types: tuple[str, ...] = ("auth", "account", "session")  # those that it implements

    def stack(self):
        """Every stack ends in pam_permit, so that no module is alone in paying for a second library."""
        return "".join([f"{kind} requisite {self.line}\n" for kind in self.types] +
                       [f"{kind} required pam_permit.so\n" for kind in ("auth", "account", "session")])


def private_file(path, owner, text):
    path.write_text(text)
    path.chmod(0o600)
    shutil.chown(path, owner)
    return path


def authtok_module(account, *options):
    token = issue(account, SERVICE, *options).token
    return Module("pam_authtok.so", lambda: token)


def google_module(account, counter_based):
    key, counter = os.urandom(20), itertools.count(1)
    name, setting = ("hotp", "HOTP_COUNTER 1") if counter_based else ("totp", "TOTP_AUTH")
    path = private_file(account.home / name, account.name, f'{base64.b32encode(key).decode()}\n" {setting}\n')
    return Module(f"pam_google_authenticator.so secret={path}",
                  lambda: otp.hotp(key, next(counter)) if counter_based else otp.totp(key), ("auth",))


def oath_module(account):
    key, counter = os.urandom(20), itertools.count()
    path = private_file(Path("/etc/users.oath"), "root", f"HOTP {account.name} - {key.hex()}\n")
    return Module(f"pam_oath.so usersfile={path}", lambda: otp.hotp(key, next(counter)), ("auth",))


def modules(account):
    """A counted token and HOTP write to disk at each login; the other secrets can be used again."""
    return {
        "pam_permit": Module("pam_permit.so", lambda: "", ()),
        BASELINE: authtok_module(account),
        "pam_authtok, login token with --uses": authtok_module(account, "--uses", 2 * ROUNDS),
        "pam_authtok, access token": authtok_module(account, "--kind", "access"),
        "pam_google_authenticator, HOTP": google_module(account, counter_based=True),
        "pam_google_authenticator, reusable TOTP": google_module(account, counter_based=False),
        "pam_oath, HOTP": oath_module(account),
        "pam_unix": Module("pam_unix.so nodelay", lambda: PASSWORD),
    }


def timer(program, module, account):
    """Returns a function that runs one transaction, which must succeed, and gives its seconds."""
    folder = Path(tempfile.mkdtemp(dir=program.parent))
    (folder / SERVICE).write_text(module.stack())
    # Without this file, libpam logs an error in every transaction.
    (folder / "other").touch()
    command = [program, folder, SERVICE, account.name]

    if "auth" in module.types:
        assert run(*command, stdin="wrong", check=False).returncode == 1, f"{module.line} checks nothing"
    return lambda: int(run(*command, stdin=module.next_secret()).stdout) / 1e9


def main():
    account = Account()
    with tempfile.TemporaryDirectory() as scratch:
        program = Path(scratch, "pam_transaction")
        run("gcc", "-O2", "-Wall", "-Wextra", "-o", program, Path(__file__).with_name("pam_transaction.c"),
            "-lpam")
        timers = {name: timer(program, module, account) for name, module in modules(account).items()}
        samples = measure.interleave(timers, ROUNDS)

    measure.print_latencies(samples, BASELINE)
    print(f"\n{ROUNDS} transactions a row, interleaved; all succeeded. Ratios are to a login token's median.")
