"""The Debian package on a machine whose PAM stack pam-auth-update no longer manages."""

import re
from pathlib import Path

import pytest
from drivers import cli, logins
from support import deb
from support.system import pam_stacks, password_works, ssh_admits

PAM = Path("/etc/pam.d")
STACKS = {
    "jump": "auth [success=2 default=ignore] pam_unix.so nodelay\n"
            "auth optional pam_warn.so\nauth requisite pam_deny.so\nauth required pam_permit.so\n",
    "sufficient": "auth sufficient pam_unix.so nodelay\nauth required pam_deny.so\n",
    "required": "auth required pam_unix.so nodelay\n",
}


@pytest.fixture(autouse=True)
def stock_stack_afterwards():
    stock = pam_stacks()
    yield
    deb.purge()
    for name, text in stock.items():
        (PAM / name).write_text(text)


def follow(notice):
    """Adds the lines that the notice gives, where it says."""
    def lines(kind):
        return re.findall(rf"^ +({kind} .*\n)", notice, re.M)

    above, *below = lines("auth")
    auth, account = PAM / "common-auth", PAM / "common-account"
    auth.write_text(re.sub(r".*pam_unix.so.*\n", lambda unix: "".join([above, unix[0], *below]),
                           auth.read_text()))
    account.write_text("".join(lines("account")) + account.read_text())
    for session in PAM.glob("common-session*"):
        session.write_text(session.read_text() + "".join(lines("session")))


@pytest.mark.parametrize("shape", STACKS)
def test_the_stack_is_left_alone_and_the_lines_in_the_notice_work(account, shape):
    (PAM / "common-auth").write_text(STACKS[shape])
    edited = pam_stacks()

    notice = deb.install().replace("\r", "")

    assert "edited by hand" in notice
    assert pam_stacks() == edited
    issued = cli.issue(account, "ssh")
    assert not ssh_admits(account, issued.token)

    follow(notice)
    cli.authtok("doctor", "--service", "sshd")
    with logins.connect(account, issued.token) as shell:
        cli.authtok("revoke", issued.session_id)
        shell.wait_for_drop()
    assert not ssh_admits(account, issued.token)
    assert not ssh_admits(account, "wrong password")
    assert password_works(account)

    assert "/etc/pam.d/common-auth" in deb.remove().partition("still name pam_authtok.so")[2]
    assert not ssh_admits(account, "wrong password")
    assert password_works(account)


def test_an_upgrade_repeats_the_notice_until_the_lines_are_in():
    (PAM / "common-auth").write_text(STACKS["jump"])
    deb.install()
    notice = deb.upgrade().replace("\r", "")
    follow(notice)
    assert "edited by hand" not in deb.apt("install", "--allow-downgrades", deb.SERVER, deb.CLIENT)


def test_passwords_outlive_a_removal_that_could_not_take_its_lines_out(account):
    deb.install()
    auth = PAM / "common-auth"
    # pam-auth-update finds its blocks by their comments.
    auth.write_text(re.sub(r"(?m)^#.*\n", "", auth.read_text()))

    assert "still name pam_authtok.so" in deb.remove()
    assert "pam_authtok.so" in auth.read_text()
    assert password_works(account)
