"""A forgotten password is set with a code."""

import os

import pexpect
import pytest

from harness.bus import refused
from harness.programs import PATIENCE, wait_for

from ..app import NEW_PASSWORD, PASSWORD, WRONG, outcome
from ..service import MINUTE

ADDRESS = "alice@example.org"


def reasons(service, event, count):
    """Waits for so many entries, and gives their reasons, oldest first."""
    wait_for(lambda: len(service.admin("ListAudit", event=event)) == count, event)
    return [entry.get("reason") for entry in reversed(service.admin("ListAudit", event=event))]


def admins_code(service, name="alice"):
    return service.admin("MakeResetCode", name)["code"]


def test_a_mailed_code_sets_the_password_ends_all_sessions_and_clears_the_lockout(service, mailbox, app):
    grants = [app.login(), service.issue("alice")]
    for _ in range(5):
        outcome(app.login, password=WRONG)
    assert "locked_until" in service.user()

    app.request_reset(" Alice@Example.ORG ")
    letter = mailbox.receive()
    assert letter.recipients == [ADDRESS]
    assert all(map(app.is_live, grants))
    app.reset(letter.code.lower().replace("-", " "))

    assert not any(map(app.is_live, grants))
    assert app.is_live(app.login(password=NEW_PASSWORD))
    assert outcome(app.login) == "InvalidCredentials"
    assert service.user()["email_verified"]
    with refused("InvalidToken"):
        app.reset(letter.code, "another-Good-55-phrase")

    kept = b"".join(path.read_bytes() for path in service.daemon.state.iterdir())
    assert letter.code.encode() not in kept + service.daemon.log.encode()


def test_only_a_known_address_gets_mail_and_the_answer_does_not_tell(service, mailbox, app):
    service.add_user("carol", login=False)
    service.admin("DisableUser", "carol")
    for address in ("nobody@example.org", "carol@example.org", ADDRESS):
        assert app.request_reset(address) is None
    assert sorted(reasons(service, "request-reset", 3), key=str) == [None, "unknown-user", "user-disabled"]
    assert mailbox.receive().recipients == [ADDRESS]
    assert mailbox.n_tries == 1


def test_the_answer_does_not_wait_for_the_store(service, mailbox, app):
    with service.daemon.store_locked():
        app.request_reset(ADDRESS)
    assert mailbox.receive().code


def test_a_refused_password_does_not_spend_the_code(service, app):
    code = admins_code(service)
    for password, saying in (("short", "shorter"), (PASSWORD, "one of the last 5")):
        with refused("PasswordRejected", saying):
            app.reset(code, password)
    app.reset(code)
    assert not service.user()["email_verified"]


def test_of_two_racing_resets_one_wins(service, app):
    code = admins_code(service)
    with service.daemon.frozen():
        for password in (NEW_PASSWORD, "another-Good-55-phrase"):
            app.send_plain("ResetPassword", code, password)
    assert sorted(app.receive()[0] for _ in range(2)) == ["InvalidToken", "ok"]


def test_a_code_lasts_fifteen_minutes(service, app):
    service.add_user("bob")
    early, late = admins_code(service), admins_code(service, "bob")
    service.skip(14 * MINUTE)
    app.reset(early)
    service.skip(MINUTE)
    with refused("TokenExpired"):
        app.reset(late)


ENDINGS = {
    "a newer one": lambda service, app: admins_code(service),
    "a new password": lambda service, app: app.change_password(app.login()["access_token"], new=WRONG),
    "a new address": lambda service, app: service.admin("SetUser", "alice", email="other@example.org"),
    "unbinding": lambda service, app: service.admin("SetUser", "alice", login=False),
    "disabling": lambda service, app: [service.admin(method, "alice")
                                       for method in ("DisableUser", "EnableUser")],
}


@pytest.mark.parametrize("ending", ENDINGS)
def test_a_code_is_ended_by(service, app, ending):
    code = admins_code(service)
    ENDINGS[ending](service, app)
    with refused("InvalidToken"):
        app.reset(code)
    app.reset(admins_code(service))


def test_a_mailed_code_replaces_a_mailed_one_but_not_an_administrators(service, mailbox, app):
    given, mailed = admins_code(service), []
    for _ in range(2):
        app.request_reset(ADDRESS)
        mailed.append(mailbox.receive().code)
    assert [outcome(app.reset, code, "short") for code in (*mailed, given)] == [
        "InvalidToken", "PasswordRejected", "PasswordRejected"]
    admins_code(service)
    assert outcome(app.reset, mailed[1]) == "InvalidToken"


def test_wrong_codes_do_not_stop_a_good_one_whose_own_tries_are_limited(service, app):
    service.configure(limits={"calls": 2})
    service.add_user("bob")
    code, other = admins_code(service), admins_code(service, "bob")
    assert [outcome(app.reset, "junk") for _ in range(3)] == ["InvalidToken", "InvalidToken", "RateLimited"]
    assert [outcome(app.reset, code, "short") for _ in range(3)] == ["PasswordRejected"] * 2 + ["RateLimited"]
    app.reset(other)


def test_a_code_is_good_for_nothing_else_and_nothing_else_is_a_code(service, mailbox, app, pam):
    code = admins_code(service)
    for spelling in (code, f"atk-{code}"):
        assert not pam.admits(spelling)
        assert {outcome(call, spelling) for call in (app.verify, app.refresh, app.verify_email)} == {
            "InvalidToken"}
    assert outcome(app.login, password=code) == "InvalidCredentials"

    app.request_verification(ADDRESS)
    token = service.issue("alice")["token"]
    for other in (token, token.removeprefix("atk-"), mailbox.receive().code, ""):
        assert outcome(app.reset, other) == "InvalidToken"
    app.reset(code)


def test_a_bound_user_gets_mail_only_at_a_trusted_address_and_with_a_password(service, mailbox, app):
    service.daemon.sql("UPDATE users SET email_vouched = 0")
    service.admin("AddUser", "bob", email="bob@example.org")
    for count, address in enumerate((ADDRESS, "bob@example.org"), 1):
        app.request_reset(address)
        found = reasons(service, "request-reset", count)
    assert found == ["email-not-verified", "no-password"]

    service.admin("SetUser", "alice", email_verified=True)
    app.request_reset(ADDRESS)
    assert mailbox.receive().recipients == [ADDRESS]
    assert mailbox.n_tries == 1


def test_mail_goes_to_the_stored_address_and_not_to_one_that_compares_equal(service, mailbox, app):
    service.add_user("kim", login=False)
    app.request_reset("\N{KELVIN SIGN}im@example.org")
    assert mailbox.receive().recipients == ["kim@example.org"]


def test_requests_are_limited_by_address_known_or_not_and_by_origin(service, start_mail):
    start_mail(limits={"mails_per_address": 2, "mail_requests": 3})
    app = service.app()

    def ask(email, origin):
        return outcome(app.client.auth, "RequestPasswordResetWithOptions", email, address=f"192.0.2.{origin}")

    limited = ["ok", "ok", "RateLimited"]
    for email in (ADDRESS, "nobody@example.org"):
        assert [ask(email, 1), ask(email, 2), ask(email.upper(), 3)] == limited
    assert [ask(f"user{number}@example.org", 9) for number in range(4)] == ["ok", *limited]


def test_without_mail_or_relay_a_request_says_what_is_missing(service, app):
    with refused("Unavailable", "authtok user reset"):
        app.request_reset(ADDRESS)
    service.configure(mail={"server": "smtp://127.0.0.1:1", "from": "authtok@example.org"})
    with refused("Unavailable", "package authtok-relay"):
        app.request_reset(ADDRESS)
    assert app.is_live(app.login())


def test_an_administrator_gets_the_code_alone_and_a_script_can_use_it(service, app, cli):
    printed = cli("user", "reset", "alice")
    assert "expires in 1" in printed.stderr
    assert "dictionary" in cli("reset", stdin=f"{printed.stdout}password1\n", status=1).stderr
    assert cli.json("reset", stdin=f"{printed.stdout}{NEW_PASSWORD}\n") == {"reset": True}
    assert app.is_live(app.login(password=NEW_PASSWORD))


@pytest.mark.skipif(os.geteuid() != 0, reason="acting as a second uid needs root")
def test_only_an_administrator_gets_a_code(service, app):
    with refused("NotAuthorized"):
        app.client.admin("MakeResetCode", "alice")


def test_the_command_walks_a_person_through_their_slips(service, mailbox, app, cli):
    terminal = pexpect.spawn(str(cli.program), ["reset"], env=cli.environment, timeout=PATIENCE,
                             encoding="utf-8")
    terminal.delaybeforesend = None

    def answer(*exchanges):
        for prompt, line in exchanges:
            terminal.expect(prompt)
            terminal.sendline(line)

    answer(("Your email", ADDRESS))
    code = mailbox.receive().code
    answer(("Code: ", code[:-2]), ("password: ", "short"), ("again: ", "short"),
           ("mistyped(?s:.*)Code: ", code),
           ("shorter(?s:.*)password: ", NEW_PASSWORD), ("again: ", NEW_PASSWORD))
    terminal.expect("The password is set")
    terminal.expect(pexpect.EOF)
    assert terminal.wait() == 0
    assert app.is_live(app.login(password=NEW_PASSWORD))
