"""authtok doctor on second factors, emails in two spellings, and the limit on refreshes."""

import pytest

from drivers import daemon
from drivers.cli import authtok, authtok_json, issue_refresh
from drivers.doctor import Case, assert_finds, faults, findings
from drivers.processes import run
from drivers.sign_in import AUTHTOK_PASSWORD, add_user, auth

CONFIG = """
[passwords]
hash_memory_mib = 1
hash_passes = 1
[limits]
refreshes_per_session = 1
"""
COMPOSED, DECOMPOSED = "ren\u00e9@example.org", "rene\u0301@example.org"


@pytest.fixture(scope="module", autouse=True)
def empty_store():
    """Other tests leave users whose accounts are gone."""
    with daemon.store_set_aside(), daemon.configured(CONFIG):
        yield


def log_in(account, *options, code="", **keywords):
    return authtok("login", *options, by=account, stdin=f"{AUTHTOK_PASSWORD}\n{code}\n", **keywords)


def enable_totp(account):
    """Returns the recovery codes."""
    log_in(account)
    secret = authtok_json("totp", "enable", by=account, stdin=AUTHTOK_PASSWORD)["secret"]
    code = run("oathtool", "--totp", "--base32", "-", stdin=secret).stdout
    return authtok("totp", "confirm", by=account, stdin=code).stdout.split()


def test_a_sign_in_that_gave_no_code_is_found_where_one_is_required(account):
    add_user(account)
    without_code = log_in(account, "--kind", "login").stdout
    with_code = log_in(account, "--kind", "login", code=enable_totp(account)[0]).stdout

    with daemon.configured("[sign_in]\nrequire_totp = console\n"):
        Case(account, without_code, "login").assert_finds("token", "no-second-factor", "authtok totp enable")
        assert Case(account, with_code, "login").is_well()
    authtok("user", "remove", account.name)


def test_a_second_factor_whose_key_is_lost_is_found_and_the_fix_works(account):
    add_user(account)
    enable_totp(account)
    assert faults() == []

    daemon.stop()
    (daemon.STATE / "keys.json").unlink()
    daemon.restart()
    assert_finds("users", account.name, "authtok user set NAME --no-totp")
    assert "give a recovery code" in log_in(account, code="123456", check=False).stderr

    authtok("user", "set", account.name, "--no-totp")
    assert faults() == []
    log_in(account)


def test_one_email_in_two_spellings_is_found_until_the_fix_is_applied():
    def warnings():
        return [(finding["message"], finding["fix"]) for finding in findings()
                if (finding["check"], finding["result"]) == ("users", "warning")]

    authtok("user", "add", "first", "--no-login", "--email", COMPOSED)
    authtok("user", "add", "second", "--no-login")
    daemon.stop()
    # As an upgrade leaves it.
    run("sqlite3", daemon.STATE / "store.db",
        f"UPDATE users SET email = '{DECOMPOSED}', email_key = '{DECOMPOSED}' WHERE name = 'second'")
    (message, fix), = warnings()
    assert message.startswith("second has the same email as first") and "another address" in fix

    authtok("user", "remove", "first")
    (message, fix), = warnings()
    assert message.startswith("second had") and "same address" in fix

    authtok("user", "set", "second", "--email", DECOMPOSED)
    assert warnings() == []


def test_a_token_at_the_limit_on_refreshes_is_explained(account):
    token = issue_refresh(account, "ssh").token
    assert Case(account, token).is_well()
    successor = auth(account, "Refresh", token)["refresh_token"]
    Case(account, successor).assert_finds("token", "refresh-limit", "try again later")
