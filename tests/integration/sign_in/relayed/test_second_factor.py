"""Neither a provider nor a mailbox gets round a second factor, and a new address gets its own code."""

import pytest

from ..app import NEW_PASSWORD, PASSWORD, outcome
from ..authenticator import Authenticator
from .flows import REDIRECT, begin, by_browser, finish


@pytest.fixture
def phone(service, google, app):
    return Authenticator(service, app)


def test_a_linked_user_finishes_the_same_attempt_with_a_code(service, google, app, phone):
    invitation = begin(app, redirect_uri=REDIRECT)
    answer = google.authorize(invitation["url"])
    assert outcome(finish, app, invitation, **answer) == "SecondFactorRequired"
    assert outcome(finish, app, invitation, **answer, totp=phone.wrong_code()) == "InvalidCredentials"
    grant = finish(app, invitation, **answer, totp=phone.code(), audience="notes", confined=True)
    assert service.session(grant)["second_factor"] and service.session(grant)["confined"]


def test_codes_that_are_guessed_through_a_provider_lock_the_user(service, google, app, phone):
    assert {outcome(by_browser, app, google, totp=phone.wrong_code()) for _ in range(5)} == {
        "InvalidCredentials"}
    assert outcome(by_browser, app, google, totp=phone.code()) == "InvalidCredentials"
    service.admin("UnlockUser", "alice")
    by_browser(app, google, totp=phone.code())


def test_the_password_alone_links_no_account(service, google, app, phone):
    service.admin("SetUser", "alice", unlink="google")
    assert outcome(by_browser, app, google, password=PASSWORD) == "SecondFactorRequired"
    wrong = phone.wrong_code()
    assert outcome(by_browser, app, google, password=PASSWORD, totp=wrong) == "InvalidCredentials"
    assert "identities" not in service.user()
    by_browser(app, google, password=PASSWORD, totp=phone.code())
    assert outcome(by_browser, app, google) == "SecondFactorRequired"


def test_a_mailed_reset_leaves_it_on(service, mailbox, app):
    phone = Authenticator(service, app)
    app.request_reset("alice@example.org")
    app.reset(mailbox.receive().code)
    assert outcome(app.login, password=NEW_PASSWORD) == "SecondFactorRequired"
    app.login(password=NEW_PASSWORD, totp=phone.code())


def test_a_new_address_is_verified_only_by_the_code_that_went_to_it(service, mailbox, app):
    app.request_verification("alice@example.org")
    old = mailbox.receive().code
    app.change_email(app.login()["access_token"], "alice@example.net")
    new = mailbox.receive().code
    assert outcome(app.verify_email, old, password=PASSWORD) == "InvalidToken"
    assert outcome(app.verify_email, new) == "PasswordRequired"
    assert app.verify_email(new, password=PASSWORD)["email"] == "alice@example.net"
