"""authtok doctor, and what it finds."""

import json

from .cli import authtok


def findings(*arguments, **options):
    result = authtok("doctor", "--json", *arguments, check=False, **options)
    found = json.loads(result.stdout)
    assert result.returncode == any(finding["result"] == "fault" for finding in found), result
    return found


def faults(*arguments, **options):
    return [finding for finding in findings(*arguments, **options) if finding["result"] == "fault"]


def assert_finds(check, words, fix, *arguments, **options):
    """Returns the fix."""
    found = faults(*arguments, **options)
    matching = [fault for fault in found if fault["check"] == check and words in fault["message"]]
    assert matching and fix in matching[0]["fix"], found
    return matching[0]["fix"]


class Case:
    """Asks about one login."""

    def __init__(self, account, token, service="ssh", *options):
        self._account = account
        self._asked = ("--user", account.name, "--service", service, *options)
        self._token = token

    def findings(self):
        return findings(*self._asked, stdin=self._token)

    def is_well(self):
        assert faults(*self._asked, stdin=self._token) == []
        return True

    def assert_finds(self, check, words, fix=""):
        """Returns the fix, with the account's name filled in."""
        return assert_finds(check, words, fix, *self._asked, stdin=self._token).replace(
            "NAME", self._account.name)
