"""How a letter reaches the mail server, and what happens when it cannot."""

import contextlib
import socket

import pytest

from harness.bus import refused
from harness.programs import wait_for
from peers import mail
from peers.certificates import Certificate

from ..app import outcome

ADDRESS = "alice@example.org"
HEADERS = ["From", "To", "Subject", "Date", "Message-ID", "Auto-Submitted", "MIME-Version", "Content-Type"]


def delivery(service):
    return wait_for(lambda: service.admin("ListAudit", event="mail"), "the outcome of a mail")[0]


@pytest.mark.parametrize("tls, settings", [
    ("starttls", {}), ("implicit", {}), ("starttls", {"password_file": "smtp"}),
    (None, {"tls": "no", "user": None, "password_file": None}),
], ids=["starttls", "implicit", "credential", "local"])
def test_a_letter_arrives(service, start_mail, app, tls, settings):
    mailbox = start_mail(tls, mail={**settings, "reset_url": "https://notes.example.org/reset/{code}"})
    app.request_reset(ADDRESS)
    letter = mailbox.receive()

    assert (letter.sender, letter.recipients) == (mail.SENDER, [ADDRESS])
    assert (letter.headers.keys(), letter.headers.defects) == (HEADERS, [])
    assert f"https://notes.example.org/reset/{letter.code}" in letter.text
    assert "within 15 min." in letter.text
    assert delivery(service)["outcome"] == "ok"


@pytest.mark.parametrize("fault", ["unknown issuer", "other host", "no starttls"])
def test_a_server_that_cannot_be_trusted_is_told_nothing(service, start_mail, app, folder, fault):
    mailbox = {"unknown issuer": lambda: start_mail(mail={"ca_file": None}),
               "other host": lambda: start_mail(certificate=Certificate(folder, "other", "127.0.0.2")),
               "no starttls": lambda: start_mail(None)}[fault]()
    app.request_reset(ADDRESS)
    assert delivery(service)["reason"] == "relay-failed"
    assert (mailbox.passwords_seen, mailbox.n_tries) == ([], 0)


@pytest.mark.parametrize("secret, saying",
                         [("wrong", "535"), ("missing", "cannot read"), ("empty", "is empty")])
def test_a_bad_password_is_audited(service, start_mail, app, folder, secret, saying):
    (folder / "wrong").write_text("not it")
    (folder / "empty").touch()
    start_mail(mail={"password_file": folder / secret})
    app.request_reset(ADDRESS)
    assert saying in delivery(service)["detail"]


def test_a_temporary_failure_is_tried_again_and_a_permanent_one_is_not(service, mailbox, app):
    mailbox.refusals = ["550 No such \x1b[31mmailbox", "451 Greylisted"]
    app.request_reset(ADDRESS)
    failure = delivery(service)
    assert (failure["user"], failure["reason"]) == ("alice", "relay-failed")
    assert failure["detail"].endswith("550 No such \\x1b[31mmailbox")

    app.request_reset(ADDRESS)
    app.reset(mailbox.receive().code)
    assert mailbox.n_tries == 3


def test_a_code_that_the_server_quotes_is_not_recorded(service, mailbox, app):
    mailbox.quotes_the_letter = True
    app.request_reset(ADDRESS)
    assert delivery(service)["detail"].endswith(" " + "*" * 34)


def test_a_secret_in_place_of_its_file_is_not_repeated(service, start_mail, app):
    start_mail(mail={"password_file": "hunter2"})
    app.request_reset(ADDRESS)
    detail = delivery(service)["detail"]
    assert "LoadCredential" in detail and "hunter2" not in detail


def test_trying_ends_when_the_code_expires(service, start_mail, app):
    mailbox = start_mail(sign_in={"code_lifetime": "2s"})
    mailbox.refusals = ["451 Later"] * 9
    app.request_reset(ADDRESS)
    failure = delivery(service)
    assert failure["reason"] == "code-expired"
    assert "451 Later" in failure["detail"]


def test_a_silent_server_holds_up_no_login_and_no_stop(service, start_mail, app, pam):
    with socket.create_server(("127.0.0.1", 0)) as silent, contextlib.ExitStack() as connections:
        start_mail(mail={"server": f"smtp://127.0.0.1:{silent.getsockname()[1]}"})
        for number in range(4):
            service.add_user(f"user{number}", login=False)
            app.request_reset(f"user{number}@example.org")
            connections.enter_context(silent.accept()[0])

        assert pam.admits(service.issue("alice", uses=1)["token"])
        assert app.is_live(app.refresh(app.login()["refresh_token"]))
        service.daemon.restart()
    details = [entry["detail"] for entry in service.admin("ListAudit", event="mail")]
    assert details == ["authtokd is stopping"] * 4


def test_no_name_or_address_adds_a_header_or_a_recipient(service, start_mail, app):
    mailbox = start_mail(sign_in={"registration": "open"})
    for address in ("a@example.org\r\nBcc: b@example.org", "a@example.org,b@example.org", "a@example.org>",
                    "a@example.org NOTIFY=SUCCESS", "a@example.org\u2028Bcc:b", '"a@b"@example.org',
                    "a\nb@c"):
        assert {outcome(app.request_reset, address), outcome(app.register, address)} == {"InvalidArgument"}
    with refused("InvalidArgument"):
        app.register("a@example.org", name="a\r\nBcc: b")

    address = ".zoë+{code}%s'x@example.org"
    app.register(address, name="Bcc: b; click evil.example")
    letter = mailbox.receive()
    assert (letter.recipients, letter.headers.keys()) == ([address], HEADERS)
    assert "evil" not in letter.text + str(letter.headers["Subject"])
