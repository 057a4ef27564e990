"""A person who has a second factor signs in through a provider, with the command."""

import pytest

from ..app import PASSWORD
from ..owner import Owner, wrong_code
from .test_provider_login import BROWSER, come_back, login, outcome_of, plan_approval, shown_url

CODE = "or a recovery code: "


@pytest.fixture
def alice(google, cli, folder):
    owner = Owner(cli, folder)
    owner.login()
    owner.enable_totp()
    owner("logout")
    return owner


def test_a_script_gives_the_code_as_its_only_line(google, cli, alice):
    def attempt(line):
        with login(cli, env=BROWSER, stdin=line) as process:
            url = shown_url(process)
            come_back(url, google.authorize(url))
            return outcome_of(process)

    status, output = attempt("")
    assert (status, "standard input" in output, alice.file.exists()) == (1, True, False)
    assert attempt(alice.next_code()) == (0, "Signed in as alice.\n")


def test_a_script_links_with_the_password_and_then_the_code(service, google, cli, alice):
    with login(cli, "alice", env=BROWSER, stdin=f"{PASSWORD}\n{alice.next_code()}") as process:
        url = shown_url(process)
        come_back(url, google.authorize(url, sub="own", email="other@example.org"))
        assert outcome_of(process) == (0, "Signed in as alice.\n")
    assert service.user()["identities"][0]["subject"] == "own"


def test_a_mistyped_code_does_not_send_the_person_back_to_the_provider(google, alice):
    plan_approval(google)
    with alice.at_terminal("login --provider google --device") as terminal:
        terminal.answer(CODE, wrong_code(alice.secret))
        terminal.answer(CODE, alice.next_code())
        assert terminal.rest().strip() == "Signed in as alice."


def test_a_link_that_is_asked_for_at_a_terminal_waits_for_the_code(service, google, alice):
    with alice.at_terminal("login --provider google", **BROWSER) as terminal:
        terminal.expect(r"(https://\S+)\r\n")
        url = terminal.match[1]
        come_back(url, google.authorize(url, sub="own", email="other@example.org"))
        terminal.answer("(name or email)? ", "alice")
        terminal.answer("password: ", PASSWORD)
        terminal.answer(CODE, wrong_code(alice.secret))
        terminal.expect_exact(CODE)
        assert service.user()["identities"][0]["awaited"]
        terminal.sendline(alice.next_code())
        assert terminal.rest().strip() == "Signed in as alice."
    assert service.user()["identities"][0]["subject"] == "own"
