"""A login token is made to be typed by hand, and any token to be copied out of a message."""

import pytest

from drivers.accounts import Account
from drivers.cli import authtok, decisions, is_good, issue, sessions
from drivers.hosts import I3LOCK, LOGIN, PAMTESTER, SSH_INTERACTIVE, SSH_PASSWORD, SU
from drivers.processes import concurrently, run
from drivers.sign_in import Refused, add_user, auth, login
from drivers.ssh_client import Laptop

SPELLINGS = {
    "lower case": str.lower,
    "upper case": str.upper,
    "spaces for dashes": lambda token: token.replace("-", " "),
    "no dashes": lambda token: token.replace("-", ""),
    "white space around it": lambda token: f" \t{token}  ",
}
KINDS = ("login", "access", "refresh")
COPIES = {
    "the end of a sentence": lambda token: f"{token}.",
    "Markdown": lambda token: f"(__`{token}`__),",
    "a word processor": lambda token: "\u201c{}\u00a0\u201d".format(token.replace("-", "\u2013")),
    "a chat": lambda token: f"\u200e{token[:20]}\u200b{token[20:]}\u2026",
}


def test_a_token_works_whatever_its_case_dashes_and_spaces():
    def check(case):
        host, spelling = case
        account = host.new_account()
        assert host.admits(account, SPELLINGS[spelling](issue(account, host.scope).token))

    concurrently(check, [(host, spelling) for host in (SSH_PASSWORD, LOGIN) for spelling in SPELLINGS])


def test_a_token_works_with_letters_for_the_digits_they_look_like(account):
    token = ""
    while not {"0", "1"} <= set(token):
        token = issue(account, I3LOCK.scope).token
    assert I3LOCK.admits(account, token.replace("0", "O").replace("1", "l"))


def test_a_typo_fails_the_checksum_and_costs_no_use(account):
    token = issue(account, "ssh", "--uses", 1).token
    typo = token[:10] + ("X" if token[10] != "X" else "Y") + token[11:]

    assert not SSH_PASSWORD.admits(account, typo)
    # Had it passed the checksum, it would have been looked for.
    assert "unknown-token" not in [entry.get("reason") for entry in decisions(account)]
    assert [session["uses_left"] for session in sessions(account)] == [1]
    assert SSH_PASSWORD.admits(account, token)


@pytest.mark.parametrize("kind", KINDS)
def test_a_token_copied_out_of_a_message_opens_a_prompt(kind):
    def check(case):
        host, copy = case
        account = host.new_account()
        assert host.admits(account, COPIES[copy](issue(account, host.scope, "--kind", kind).token))

    concurrently(check, zip((SSH_PASSWORD, SU, SSH_INTERACTIVE, LOGIN), COPIES))


@pytest.mark.parametrize("kind", KINDS)
def test_the_command_takes_a_token_copied_out_of_a_message(kind, account):
    laptop = Laptop(account, source=SSH_PASSWORD.source(account))
    for copy in COPIES.values():
        token = issue(account, "ssh", "--kind", kind).token
        assert is_good(copy(token)) and not is_good(copy(token + "x"))
        assert laptop.save(copy(token)).saved_tokens() == [token]
        authtok("revoke", "--token-stdin", stdin=copy(token))
        assert not is_good(token)


def test_the_bus_takes_a_token_copied_out_of_a_message(account):
    add_user(account)
    grant = login(account, account)
    for copy in COPIES.values():
        with pytest.raises(Refused):
            auth(account, "Verify", copy(grant["access_token"][:-1]))
        assert auth(account, "Verify", copy(grant["access_token"]))["name"] == account.name
        grant = auth(account, "Refresh", copy(grant["refresh_token"]))


@pytest.mark.parametrize("password", ["eyJoe.is.great!", '"atr_2024".', "(atk-1234)"])
def test_a_unix_password_that_starts_like_a_token_is_still_a_password(password):
    account = Account(password=False)
    run("chpasswd", stdin=f"{account.name}:{password}\n")
    assert PAMTESTER.admits(account, password)
    assert decisions(account) == []
