"""The relay's unit, and a password reset through it."""

import re
from contextlib import closing

import pytest

from drivers import daemon, logins, relay
from drivers.cli import authtok, authtok_json, issue
from drivers.files import temporary_file
from drivers.processes import run
from drivers.sign_in import add_user
from peers import mail
from peers.certificates import Certificate

NEW_PASSWORD = "ember&Lattice-92-fjord"


@pytest.fixture(scope="module")
def mailbox():
    """Its password is a credential, from a file that only root can read."""
    with relay.readable_folder() as folder, closing(mail.MailServer(Certificate(folder))) as server, \
            temporary_file(folder / "smtp", mail.PASSWORD, 0o600), \
            temporary_file(f"/etc/systemd/system/{relay.SERVICE}.d/test.conf",
                           f"[Service]\nLoadCredential=smtp:{folder}/smtp\n"):
        run("systemctl", "daemon-reload")
        with daemon.configured(relay.section("mail", server.settings("smtp"))):
            yield server
    run("systemctl", "daemon-reload")


def ask_for_mail(account, check=True):
    return authtok("reset", f"{account.name}@example.org", by=account, check=check)


@pytest.fixture
def user(account):
    add_user(account, "--email", f"{account.name}@example.org")
    return account


def test_the_relay_starts_on_demand_and_a_mailed_reset_closes_the_users_shell(mailbox, user):
    relay.stop()
    with logins.connect(user, issue(user, "ssh").token) as shell:
        assert not relay.is_running()
        ask_for_mail(user)
        code = mailbox.receive().code
        assert relay.is_running() and shell.is_open()

        authtok("reset", by=user, stdin=f"{code}\n{NEW_PASSWORD}\n")
        shell.wait_for_drop()
    authtok("login", by=user, stdin=NEW_PASSWORD)

    journal = run("journalctl", "--output=export").stdout
    assert not [secret for secret in (code, NEW_PASSWORD, mail.PASSWORD) if secret in journal]


def test_the_relay_has_its_own_user_and_cannot_see_the_daemons_files(mailbox, user):
    ask_for_mail(user)
    mailbox.receive()
    pid = daemon.show("MainPID", relay.SERVICE)
    assert run("ps", "-o", "user:20=", pid).stdout.strip() == "authtok-relay"

    def sees(path):
        return run("nsenter", "--target", pid, "--mount", "test", "-e", path, check=False).returncode == 0

    assert sees(daemon.CONFIG)
    assert not any(map(sees, (daemon.STATE / "store.db", daemon.STATE / "keys.json",
                              "/run/authtok/pam.sock")))
    report = run("systemd-analyze", "security", relay.SERVICE).stdout
    assert float(re.search(r"exposure level for \S+ ([\d.]+)", report)[1]) <= 1.5


def test_only_the_daemon_reaches_the_relay(account):
    script = "from socket import *; socket(AF_UNIX, SOCK_SEQPACKET).connect('/run/authtok/relay.sock')"
    assert "PermissionError" in run(*account.command("/usr/bin/python3", "-c", script), check=False).stderr
    run("setpriv", "--reuid=authtok", "/usr/bin/python3", "-c", script)


def test_without_its_socket_a_request_and_the_doctor_say_what_is_missing(mailbox, user):
    def finding():
        return next(each for each in authtok_json("doctor", check=False) if each["check"] == "relay")

    run("systemctl", "stop", relay.SOCKET)
    try:
        refusal = ask_for_mail(user, check=False)
        assert (refusal.returncode, "package authtok-relay" in refusal.stderr) == (3, True)
        assert finding()["result"] == "fault"
    finally:
        run("systemctl", "start", relay.SOCKET)
    assert finding()["result"] == "ok"
