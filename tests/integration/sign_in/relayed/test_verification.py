"""An address is verified with a code."""

import jwt

from harness.bus import refused

from ..app import PASSWORD, WRONG, outcome

OPEN = {"registration": "open"}


def claim(app, name):
    token = app.login(name, audience="notes")["access_token"]
    verified = jwt.decode(token, options={"verify_signature": False})["email_verified"]
    assert verified is app.verify(token)["email_verified"] is app.me(token)["email_verified"]
    return verified


def test_registering_mails_a_code_and_a_changed_address_loses_its_mark(service, start_mail, app):
    mailbox = start_mail(sign_in=OPEN, mail={"verify_url": "https://notes.example.org/v?c={code}&x=1"})
    name = app.register("carol@example.org")["name"]
    letter = mailbox.receive()
    assert f"https://notes.example.org/v?c={letter.code}&x=1" in letter.text
    assert claim(app, name) is False

    assert app.verify_email(letter.code) == {"name": name, "email": name}
    assert claim(app, name) is True
    assert outcome(app.verify_email, letter.code) == "InvalidToken"

    service.admin("SetUser", name, email="Carol@example.org")
    assert claim(app, name) is True
    service.admin("SetUser", name, email="carol@example.net")
    assert claim(app, name) is False


def test_a_code_does_not_verify_the_next_address(service, mailbox, app):
    app.request_verification("alice@example.org")
    code = mailbox.receive().code
    service.admin("SetUser", "alice", email="boss@example.org")
    assert outcome(app.verify_email, code) == "InvalidToken"
    app.request_verification("boss@example.org")
    assert app.verify_email(mailbox.receive().code)["name"] == "alice"


def test_whoever_reads_a_bound_users_mistyped_address_cannot_verify_it(service, mailbox, app, cli):
    service.daemon.sql("UPDATE users SET email_vouched = 0")
    assert cli.json("verify-email", "alice@example.org") == {"email_verified": False}
    code = mailbox.receive().code
    assert outcome(app.verify_email, code) == "PasswordRequired"
    assert outcome(app.verify_email, code, password=WRONG) == "InvalidCredentials"
    assert not service.user()["email_verified"]

    cli("verify-email", stdin=f"{code}\n{PASSWORD}\n")
    assert service.user()["email_verified"]


def test_the_configuration_can_demand_it_of_a_sign_in_but_not_of_an_issued_token(service, app, pam):
    service.configure(sign_in={"require_verified_email": "yes"})
    with refused("EmailNotVerified", "authtok verify-email"):
        app.login()
    assert outcome(app.login, password=WRONG) == "InvalidCredentials"
    assert not pam.admits(PASSWORD, options="password")
    assert pam.admits(service.issue("alice")["token"])

    service.admin("SetUser", "alice", email_verified=True)
    assert app.is_live(app.login())
    assert pam.admits(PASSWORD, options="password")
