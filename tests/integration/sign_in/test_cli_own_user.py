"""The commands by which a person changes their email or deletes their user, and the limit on refreshes."""

import pytest

from .app import PASSWORD, WRONG
from .owner import Owner, wrong_code
from .service import MINUTE

QUESTION = "Delete the user? [y/N] "


@pytest.fixture
def alice(service, cli, folder):
    owner = Owner(cli, folder)
    owner.login()
    return owner


def test_changing_the_email_requires_the_password_and_a_free_address(service, alice):
    service.add_user("bob")
    alice("change-email", "new@example.org", lines=[WRONG], status=1)
    assert "another user" in alice("change-email", "bob@example.org", lines=[PASSWORD], status=1).stderr
    assert PASSWORD not in alice("change-email", PASSWORD, lines=[PASSWORD], status=2).stderr
    assert service.user()["email"] == "alice@example.org"

    result = alice("change-email", "new@example.org", "--password-stdin", lines=[PASSWORD])
    assert result.stdout == "Your email is now new@example.org.\n" and "authtok verify-email" in result.stderr
    assert alice.json("whoami")["email"] == "new@example.org"


def test_a_user_who_is_named_by_their_email_is_told_the_new_name(service, alice):
    service.configure(sign_in={"registration": "open"})
    alice("register", "carol@example.org", lines=[PASSWORD])
    alice("login", "carol@example.org", lines=[PASSWORD])
    assert "sign in as c@example.org" in alice("change-email", "c@example.org", lines=[PASSWORD]).stdout
    assert alice.json("whoami")["name"] == "c@example.org"


def test_with_a_second_factor_both_commands_require_a_code(service, alice):
    alice.enable_totp()
    wrong = wrong_code(alice.secret)
    for command in ["change-email", "new@example.org"], ["unregister"]:
        assert "next line of standard input" in alice(*command, lines=[PASSWORD], status=1).stderr
        alice(*command, lines=[PASSWORD, wrong], status=1)
    assert service.user()["email"] == "alice@example.org"

    changed = alice.json("change-email", "new@example.org", lines=[PASSWORD, alice.next_code()])
    assert changed["email"] == "new@example.org"
    assert alice.json("unregister", lines=[PASSWORD, alice.recovery_codes[0]]) == {
        "name": "alice", "deleted": True}
    assert service.user_names() == set()


def test_a_token_that_is_replaced_during_a_prompt_does_no_harm(service, alice):
    alice.enable_totp()
    with alice.at_terminal("change-email new@example.org") as terminal:
        terminal.answer("password: ", PASSWORD)
        terminal.expect_exact("recovery code: ")
        alice("refresh")
        terminal.sendline(alice.next_code())
        terminal.rest()
    assert service.user()["email"] == "new@example.org"


def test_unregister_requires_the_password_and_forgets_the_sign_in(service, app, alice):
    saved = alice.saved()
    alice("unregister", lines=[WRONG], status=1)
    assert alice.saved() == saved and service.user_names() == {"alice"}

    assert alice("unregister", lines=[PASSWORD]).stdout == "Deleted the user alice. You are signed out.\n"
    assert (alice.file.exists(), app.is_live(saved), service.user_names()) == (False, False, set())
    assert "authtok login" in alice("unregister", lines=[PASSWORD], status=1).stderr


def test_on_a_terminal_unregister_goes_on_only_after_a_yes(service, alice):
    for answer in "", "n", "yesterday":
        with alice.at_terminal("unregister") as terminal:
            assert "the user alice" in terminal.answer(QUESTION, answer)
            assert "nothing was deleted" in terminal.rest(status=1)
    assert service.user_names() == {"alice"}

    with alice.at_terminal("unregister") as terminal:
        terminal.answer(QUESTION, "y")
        terminal.answer("password: ", PASSWORD)
        terminal.rest()
    assert service.user_names() == set()


def test_with_yes_unregister_asks_only_for_the_password(service, alice):
    with alice.at_terminal("unregister --yes") as terminal:
        assert terminal.answer("authtok password: ", PASSWORD) == ""
        terminal.rest()
    assert service.user_names() == set()


def test_the_sign_in_survives_the_limit_on_refreshes(service, app, alice):
    service.configure(limits={"refreshes_per_session": 2, "refreshes_window": "1h"})
    alice("refresh")
    alice("refresh")
    saved = alice.saved()
    message = alice("refresh", status=1).stderr
    assert "retry in" in message and "retry_after" not in message and "authtok login" not in message
    assert alice.saved() == saved and alice("token").stdout.strip() == saved["access_token"]

    service.skip(150 * MINUTE)
    app.verify(alice("token").stdout.strip())
    assert alice.saved()["session_id"] == saved["session_id"]
