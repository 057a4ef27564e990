"""Both flows against a provider that we did not write, and the device flow at real prompts."""

import time
from contextlib import closing
from pathlib import Path
from urllib.parse import parse_qsl, urlsplit

import pytest

from drivers import daemon, polkit, relay
from drivers.accounts import PASSWORD, Account
from drivers.cli import authtok, authtok_json, issue, refusal_reasons
from drivers.files import temporary_file
from drivers.hosts import LOGIN, SHELL_PROMPT, SSH_INTERACTIVE, SSH_PASSWORD, Shell, Ssh
from drivers.processes import concurrently, run, wait_until
from drivers.sign_in import AUTHTOK_PASSWORD, Refused, add_user, auth
from drivers.terminal import PASSWORD_PROMPT, Terminal
from peers.certificates import Certificate
from peers.real_provider import SECRET, RealProvider

INVITATION = r"Open (\S+) and enter the code (\S+)\n"


@pytest.fixture(scope="module")
def provider():
    stack = Path("/etc/pam.d/common-auth")
    with relay.readable_folder() as folder, closing(RealProvider(Certificate(folder))) as server, \
            temporary_file(folder / "secret", SECRET), \
            temporary_file(stack, stack.read_text().replace("pam_authtok.so",
                                                            "pam_authtok.so provider=work")), \
            daemon.configured(relay.section("provider work", {
                "issuer": server.issuer, "ca_file": server.certificate.file, "client_id": "authtok",
                "client_secret_file": folder / "secret"})):
        yield server


def linked_account():
    account = Account()
    authtok("user", "add", account.name, "--link", f"work:{account.name}@example.org")
    return account


def waiting_logins():
    return len(run("ss", "-Hx", "src", "/run/authtok/pam.sock").stdout.splitlines())


def test_the_command_opens_a_browser_and_links_with_the_password(provider, account):
    add_user(account)
    opened, browser = account.home / "opened", account.home / "browser"
    browser.write_text(f'#!/bin/sh\necho "$1" >{opened}.new && mv {opened}.new {opened}\n')
    browser.chmod(0o755)

    with Terminal(*account.command("env", f"BROWSER={browser}", "authtok", "login",
                                   "--provider", "work")) as terminal:
        wait_until(opened.exists, "the browser")
        assert provider.sign_in(opened.read_text().strip(), "somebody").startswith("http://127.0.0.1:")
        terminal.expect(r"somebody@example.org at work is linked to no user(?s:.*)\? ")
        terminal.type(account.name)
        terminal.expect(PASSWORD_PROMPT)
        terminal.type_secret(AUTHTOK_PASSWORD)
        assert terminal.wait() == 0, terminal.screen

    user = authtok_json("whoami", by=account)
    assert (user["name"], user["identities"][0]["subject"]) == (account.name, "somebody")


def test_an_application_that_may_register_people_may_do_so_through_a_provider(provider, account):
    invitation = auth(account, "BeginProviderLogin", "work", redirect_uri="https://notes.example.org/back")
    answer = dict(parse_qsl(urlsplit(provider.sign_in(invitation["url"], "newcomer")).query))
    with pytest.raises(Refused, match="linked to no user"):
        auth(account, "FinishProviderLogin", invitation["attempt"], **answer)
    with polkit.answering("org.authtok.register", "yes"):
        grant = auth(account, "FinishProviderLogin", invitation["attempt"], **answer)
    assert grant["name"] == "newcomer@example.org"


def test_an_application_brings_its_own_redirect_url(provider, account):
    user = linked_account()
    invitation = auth(account, "BeginProviderLogin", "work", redirect_uri="https://notes.example.org/back")
    answer = dict(parse_qsl(urlsplit(provider.sign_in(invitation["url"], user.name)).query))
    grant = auth(account, "FinishProviderLogin", invitation["attempt"], audience="notes", **answer)
    assert auth(account, "Verify", grant["access_token"], audience="notes")["name"] == user.name


def invited(terminal):
    """The code shows while the login is still waiting for Enter."""
    terminal.type_secret("")
    url, code = terminal.expect(INVITATION).groups()
    terminal.expect("press Enter")
    return url, code


def by_command(provider):
    account = linked_account()
    with Terminal(*account.command("authtok", "login", "--provider", "work")) as terminal:
        url, code = terminal.expect(INVITATION).groups()
        provider.sign_in(url, account.name, code)
        assert terminal.wait() == 0, terminal.screen
    assert authtok_json("whoami", by=account)["name"] == account.name


def over_ssh_until_revoked(provider):
    account = linked_account()
    with SSH_INTERACTIVE.prompt(account) as terminal:
        url, code = invited(terminal)
        terminal.type("")
        provider.sign_in(url, account.name, code)
        terminal.expect(SHELL_PROMPT)
        assert Shell(terminal).run("id -un") == account.name
        assert authtok_json("revoke", "--user", account.name)["closed"] == 1
        assert terminal.wait() == 255


def at_the_console(provider):
    account = linked_account()
    with LOGIN.prompt(account) as terminal:
        url, code = invited(terminal)
        provider.sign_in(url, account.name, code)
        terminal.type("")
        terminal.expect(SHELL_PROMPT)
        LOGIN.finish(terminal, account)


def refused_over_ssh(provider, account, approver, **inputs):
    with SSH_INTERACTIVE.prompt(account) as terminal:
        url, code = invited(terminal)
        provider.sign_in(url, approver.name, code, **inputs)
        terminal.type("")
        terminal.expect(SSH_INTERACTIVE.refusal)
    return refusal_reasons(account)


def approved_by_another(provider):
    assert refused_over_ssh(provider, linked_account(), linked_account()) == ["wrong-user"]


def denied(provider):
    account = linked_account()
    assert refused_over_ssh(provider, account, account, abort="yes") == ["provider-refused"]


def test_the_device_flow(provider):
    """Side by side, since each waits 5 seconds for its first poll."""
    concurrently(lambda case: case(provider),
                 [by_command, over_ssh_until_revoked, at_the_console, approved_by_another, denied])


@pytest.mark.parametrize("pressed_enter", [False, True])
def test_an_abandoned_attempt_leaves_no_connection_process_or_session(provider, pressed_enter):
    account = linked_account()
    with SSH_INTERACTIVE.prompt(account) as terminal:
        url, code = invited(terminal)
        if pressed_enter:
            terminal.type("")
            time.sleep(0.3)
        assert waiting_logins() == 1

    wait_until(lambda: waiting_logins() == 0, "the attempt to be freed")
    wait_until(lambda: run("pgrep", "--full", f"^sshd.*{account.name}", check=False).returncode,
               "sshd to leave")
    assert authtok_json("sessions", "--user", account.name) == []


def test_tokens_and_passwords_work_as_before_and_password_authentication_does_not_hang(provider):
    account = linked_account()
    empty_allowed = Ssh("password", ("PermitEmptyPasswords=yes",))
    cases = [(SSH_INTERACTIVE, issue(account, "ssh").token), (SSH_PASSWORD, PASSWORD), (empty_allowed, "")]
    assert concurrently(lambda case: case[0].admits(account, case[1]), cases) == [True, True, False]
