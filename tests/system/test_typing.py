"""A login token is made to be typed by hand."""

from drivers.cli import decisions, issue, sessions
from drivers.hosts import I3LOCK, LOGIN, SSH_PASSWORD
from drivers.processes import concurrently

SPELLINGS = {
    "lower case": str.lower,
    "upper case": str.upper,
    "spaces for dashes": lambda token: token.replace("-", " "),
    "no dashes": lambda token: token.replace("-", ""),
    "white space around it": lambda token: f" \t{token}  ",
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
