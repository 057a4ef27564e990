"""The authtok command, run as root unless an account is given."""

import json
import time
from dataclasses import dataclass

from .processes import run, wait_until

SCOPE_GROUPS = ("ssh", "console", "desktop", "su", "sudo", "polkit")


@dataclass
class Issued:
    token: str
    session_id: str
    expires_at: int

    def wait_for_expiry(self):
        # expires_at is in whole seconds, and may have been rounded down.
        wait_until(lambda: time.time() >= self.expires_at + 1, "the token to expire")


def authtok(*arguments, by=None, **options):
    command = ["authtok", *arguments]
    return run(*(by.command(*command) if by else command), **options)


def authtok_json(*arguments, **options):
    return json.loads(authtok(*arguments, "--json", **options).stdout)


def issue(account, scope, *options):
    reply = authtok_json("issue", account.name, "--for", scope, *options)
    return Issued(reply["token"], reply["session_id"], reply["expires_at"])


def issue_refresh(account, scope, *options):
    return issue(account, scope, "--kind", "refresh", *options)


def is_good(token):
    result = authtok("verify", stdin=token, check=False)
    assert result.returncode in (0, 1), result
    return result.returncode == 0


def sessions(account):
    return authtok_json("sessions", "--user", account.name)


def session_ids(account):
    return {session["session_id"] for session in sessions(account)}


def audited(account, event):
    return [entry for entry in authtok_json("audit", "--user", account.name) if entry["event"] == event]


def decisions(account):
    """The audit trail's PAM decisions about an account, oldest first."""
    return audited(account, "authenticate")


def refusal_reasons(account):
    return [entry["reason"] for entry in decisions(account) if entry["outcome"] == "refused"]
