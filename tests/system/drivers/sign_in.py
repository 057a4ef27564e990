"""Users with an authtok password, and the Auth interface through busctl."""

import json
import re
from pathlib import Path

from .cli import authtok
from .processes import run

# Not the Unix password, so that a test shows which of the two was taken.
AUTHTOK_PASSWORD = "tundra-Mosaic-47-quill"

NAME = "org.authtok.Authtok1"
PATH = "/org/authtok/Authtok1"
MANUAL = Path(__file__).resolve().parents[3] / f"docs/man/{NAME}.5.scd"


class Refused(Exception):
    pass


def add_user(account, *options):
    authtok("user", "add", account.name, "--password-stdin", *options, stdin=AUTHTOK_PASSWORD)


def auth(caller, method, *strings, **options):
    """Calls a method that takes strings and options, and returns its results."""
    command = ["busctl", "--json=short", "--", "call", NAME, PATH, f"{NAME}.Auth", method,
               "s" * len(strings) + "a{sv}", *strings, len(options)]
    for key, value in options.items():
        command += [key, "b" if isinstance(value, bool) else "s", value]
    result = run(*caller.command(*command), check=False)
    if result.returncode != 0:
        raise Refused(result.stderr)
    return {key: value["data"] for key, value in json.loads(result.stdout)["data"][0].items()}


def login(caller, account, **options):
    return auth(caller, "Login", account.name, AUTHTOK_PASSWORD, **options)


class Authenticator:
    """Turns on the user's second factor. Its app is oathtool."""

    def __init__(self, account):
        token = login(account, account)["access_token"]
        self._secret = auth(account, "BeginTotp", token, AUTHTOK_PASSWORD)["secret"]
        self.recovery_codes = auth(account, "ConfirmTotp", token, self._code("now"))["recovery_codes"]

    def _code(self, when):
        return run("oathtool", "--totp", "--base32", f"--now={when}", self._secret).stdout.strip()

    def next_code(self):
        """That of the step to come, which is the only one that is sure to be unused."""
        return self._code("30 seconds")


def manual_examples():
    """The text of each example in the bus interface's manual page."""
    return re.findall(r"(?ms)^```\n(.*?)^```$", MANUAL.read_text())
