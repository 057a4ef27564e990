"""The daemon can open nothing more, just when it first needs something."""

import pytest

from drivers import daemon
from drivers.cli import authtok, issue
from drivers.files import temporary_file
from drivers.logins import connect
from drivers.sign_in import AUTHTOK_PASSWORD, add_user
from integration.harness.bus import refused
from trials.mishaps import SCOPE, admits, bus_client, logging, no_descriptors, password_works, same_daemon

EXHAUSTED = "Too many open files"


@pytest.fixture
def root():
    with bus_client() as client:
        yield client


def test_a_token_is_refused_and_keeps_its_use(account):
    issued = issue(account, SCOPE, "--uses", 1)
    daemon.restart()
    with same_daemon():
        with no_descriptors(), logging(f"Cannot accept on the PAM socket: {EXHAUSTED}"):
            assert not admits(account, issued.token) and password_works(account)
        assert admits(account, issued.token)


def test_the_first_email_and_the_first_hash_work_at_the_next_try(account, root):
    email = f"{account.name}@example.org"
    add_user(account, "--email", email)
    issued = issue(account, SCOPE)
    daemon.restart()
    with same_daemon():
        with no_descriptors(), logging(EXHAUSTED), refused("Unavailable"):
            root.auth("Login", email.upper(), AUTHTOK_PASSWORD)
        root.auth("Login", email.upper(), AUTHTOK_PASSWORD)
        assert admits(account, issued.token)


def test_no_password_is_judged_without_the_rules_for_it(root, account):
    def add(name, password):
        root.admin("AddUser", f"{account.name}-{name}", password=password, login=False)

    with daemon.configured("[passwords]\nhash_threads = 1\n"), \
            temporary_file("/etc/security/pwquality.conf", "minlen = 30\n"), same_daemon():
        add("first", AUTHTOK_PASSWORD + "-and-9-more")
        with no_descriptors(), logging("Cannot check the quality"), refused("Unavailable"):
            add("second", AUTHTOK_PASSWORD)
        with refused("PasswordRejected", "30"):
            add("second", AUTHTOK_PASSWORD)
        add("second", AUTHTOK_PASSWORD + "-and-9-more")


def test_an_open_login_is_not_forgotten(account, root):
    issued = issue(account, SCOPE)
    with same_daemon(), connect(account, issued.token) as connection:
        authtok("audit")  # the writer has its connection to the store by now
        with no_descriptors():
            assert root.admin("RevokeSession", issued.session_id)["revoked"] == 1
        connection.wait_for_drop()
