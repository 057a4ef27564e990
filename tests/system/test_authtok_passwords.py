"""The module's option "password", and the second factor, behind the real sshd and others."""

from pathlib import Path

import pytest

from drivers import daemon, pam_stack
from drivers.accounts import PASSWORD
from drivers.cli import authtok, authtok_json, decisions, issue, refusal_reasons
from drivers.hosts import I3LOCK, LOGIN, SSH_HOSTS, SSH_INTERACTIVE, SSH_PASSWORD, SUDO, Ssh
from drivers.processes import concurrently
from drivers.sign_in import AUTHTOK_PASSWORD, Authenticator, add_user, login

# As pam_authtok(8) advises, with the option on a second line below pam_unix.
STACK = """\
auth sufficient pam_authtok.so
auth sufficient pam_unix.so use_first_pass nodelay
auth sufficient pam_authtok.so password use_first_pass
auth required pam_deny.so
"""


def sshd_takes_authtok_passwords():
    stock = Path("/etc/pam.d/sshd").read_text()
    return pam_stack.service("sshd", stock.replace("@include common-auth\n", STACK))


def all_take_authtok_passwords():
    return pam_stack.service("common-auth", STACK)


@pytest.fixture
def user(account):
    add_user(account)
    return account


def test_sshd_takes_an_authtok_password_only_under_the_option(user):
    assert not SSH_PASSWORD.admits(user, AUTHTOK_PASSWORD)
    assert decisions(user) == []
    with sshd_takes_authtok_passwords():
        assert concurrently(lambda host: host.admits(user, AUTHTOK_PASSWORD), SSH_HOSTS) == [True, True]
    assert [entry["origin"] for entry in decisions(user)] == [SSH_PASSWORD.source(user)] * 2


def test_five_guesses_over_ssh_lock_the_authtok_password_and_no_other_way_in(user):
    with sshd_takes_authtok_passwords():
        # From one address, sshd would have stopped them before we do.
        guessers = [Ssh("password", source=f"127.2.0.{number}") for number in range(1, 6)]
        assert not any(concurrently(lambda guesser: guesser.admits(user, "a guess"), guessers))
        assert "locked_until" in authtok_json("user", "show", user.name)
        assert not SSH_PASSWORD.admits(user, AUTHTOK_PASSWORD)
        assert refusal_reasons(user) == ["wrong-password"] * 5 + ["locked"]

        assert SSH_PASSWORD.admits(user, PASSWORD)
        assert SSH_PASSWORD.admits(user, issue(user, "ssh").token)
        authtok("user", "unlock", user.name)
        assert SSH_PASSWORD.admits(user, AUTHTOK_PASSWORD)


def admits_at_two_prompts(host, account, code):
    with host.prompt(account) as terminal:
        terminal.type_secret(AUTHTOK_PASSWORD)
        terminal.expect("Verification code: ")
        admitted = host.answer(terminal, code)
        assert code not in terminal.screen
        return admitted


@pytest.mark.parametrize("host", [SSH_INTERACTIVE, LOGIN], ids=str)
def test_a_second_prompt_takes_the_code(host, user):
    phone = Authenticator(user)
    code = phone.next_code()
    with all_take_authtok_passwords():
        assert admits_at_two_prompts(host, user, code)
        assert not admits_at_two_prompts(host, user, code)
    assert refusal_reasons(user)[-1] == "code-used"


@pytest.mark.parametrize("host", [SSH_PASSWORD, I3LOCK], ids=str)
def test_where_there_is_one_prompt_the_code_follows_the_password(host, user):
    phone = Authenticator(user)
    with all_take_authtok_passwords():
        assert not host.admits(user, AUTHTOK_PASSWORD)
        assert "right after the password" in decisions(user)[-1]["detail"]
        assert host.admits(user, AUTHTOK_PASSWORD + phone.next_code())


def test_sudo_can_be_kept_for_sign_ins_that_gave_a_code():
    user = SUDO.new_account()
    add_user(user, "--allow", "sudo")
    without = login(user, user, scope="sudo")["access_token"]
    with all_take_authtok_passwords(), daemon.configured("[sign_in]\nrequire_totp = sudo\n"):
        secrets = [without, AUTHTOK_PASSWORD, PASSWORD]
        assert concurrently(lambda secret: SUDO.admits(user, secret), secrets) == [False, False, True]
        assert refusal_reasons(user).count("no-second-factor") >= 2

        phone = Authenticator(user)
        assert admits_at_two_prompts(SUDO, user, phone.next_code())
        grant = login(user, user, scope="sudo", totp=phone.recovery_codes[0])
        assert SUDO.admits(user, grant["access_token"])
