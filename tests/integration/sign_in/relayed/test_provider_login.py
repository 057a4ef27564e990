"""A person signs in through a provider, with the command and at a PAM prompt."""

import contextlib
import re
import socket
import subprocess
from urllib.parse import parse_qsl, urlencode, urlsplit

from harness import wire
from harness.accounts import ALICE, BOB
from harness.pam import AUTH_ERR, SUCCESS
from harness.programs import PATIENCE, acting_as, assert_no_sanitizer_report, needs_root

from ..app import PASSWORD
from ..authenticator import Authenticator

PROVIDER, WORKING, PENDING = 8, 131, 132
BROWSER = {"BROWSER": "true"}


@contextlib.contextmanager
def login(cli, *arguments, env=(), stdin=""):
    with subprocess.Popen([cli.program, "login", "--provider", "google", *arguments], text=True,
                          env={**cli.environment, **dict(env)}, stdin=subprocess.PIPE, stdout=subprocess.PIPE,
                          stderr=subprocess.PIPE) as process:
        print(stdin, file=process.stdin, flush=True)
        try:
            yield process
        finally:
            process.kill()


def outcome_of(process):
    output = "".join(process.communicate(timeout=PATIENCE))
    assert_no_sanitizer_report(output)
    return process.returncode, output


def shown_url(process):
    return next(line for line in process.stderr if line.startswith("https://")).strip()


def come_back(url, answer, uid=None):
    """Returns the status of the command's page."""
    redirect = urlsplit(dict(parse_qsl(urlsplit(url).query))["redirect_uri"])
    with acting_as(uid):
        connection = socket.create_connection((redirect.hostname, redirect.port), PATIENCE)
    with connection:
        connection.sendall(f"GET {redirect.path}?{urlencode(answer)} HTTP/1.1\r\nHost: x\r\n\r\n".encode())
        return int(connection.recv(1024).split()[1])


def test_with_a_browser_the_command_takes_only_its_own_answer(google, cli):
    with login(cli, env=BROWSER) as process:
        url = shown_url(process)
        answer = google.authorize(url)
        assert come_back(url, {**answer, "state": "other"}) == 400
        assert come_back(url, answer) == 200
        assert outcome_of(process) == (0, "Signed in as alice.\n")
    assert cli.json("whoami")["name"] == "alice"


@needs_root
def test_another_local_user_cannot_slip_their_account_in(service, google, cli):
    with login(cli, "alice", env=BROWSER, stdin=PASSWORD) as process:
        url = shown_url(process)
        assert come_back(url, google.authorize(url, sub="intruder"), uid=BOB) == 403
        assert come_back(url, google.authorize(url, sub="own")) == 200
        assert outcome_of(process)[0] == 0
    assert service.user()["identities"][0]["subject"] == "own"


def test_a_denial_and_a_missing_link_are_explained(google, cli):
    with login(cli, env=BROWSER) as process:
        url = shown_url(process)
        come_back(url, {"state": google.authorize(url)["state"], "error": "access_denied"})
        assert outcome_of(process) == (1, "authtok: the provider says access_denied\n")
    with login(cli, env=BROWSER) as process:
        url = shown_url(process)
        come_back(url, google.authorize(url, sub="2", email="carol@example.org"))
        status, output = outcome_of(process)
        assert (status, "carol@example.org at google is linked to no user" in output) == (1, True)


def test_without_a_browser_the_command_shows_a_code(google, cli, pam):
    with login(cli, "--kind", "login", env={"DISPLAY": ":0", "SSH_CONNECTION": "x"}) as process:
        google.approve(re.search(r"/enter and enter the code (\w+)$", process.stderr.readline())[1])
        status, output = outcome_of(process)
    assert status == 0
    assert pam.admits(output.split()[0])


def plan_approval(google, **claims):
    google.planned["/device"] = [(200, {**google.device_reply, "device_code": "device-U1",
                                        "user_code": "U1"})]
    google.approve("U1", **claims)


def test_an_empty_answer_starts_the_device_flow_and_nothing_else_does(service, google, pam):
    assert pam.admits(service.issue("alice")["token"], options="provider=google")
    assert not pam.admits("a password", options="provider=google")
    assert not pam.admits("")
    assert not pam.admits("", options="provider=google", service="sudo")
    assert google.requests == []

    plan_approval(google)
    with pam.start(options="provider=google") as transaction:
        report = transaction.call("authenticate", "", "")
        assert report.result == transaction.call("account").result == SUCCESS
        assert "/enter and enter the code U1" in str(report.prompts[1])

        service.admin("RevokeUserSessions", "alice")
        assert transaction.call("open_session").result != SUCCESS


def test_an_approval_at_a_prompt_is_followed_by_the_second_factor(service, google, app, pam):
    google.configure(sign_in={"require_totp": "ssh"})
    plan_approval(google)
    assert pam.authenticate("", "", options="provider=google").result == AUTH_ERR
    assert service.reason() == "no-second-factor"

    phone = Authenticator(service, app)
    for code, result in ((phone.wrong_code(), AUTH_ERR), (phone.code(), SUCCESS)):
        plan_approval(google)
        report = pam.authenticate("", "", code, options="provider=google")
        assert report.result == result and "Verification code" in str(report.prompts[2])


def test_approval_by_another_persons_account_is_refused(service, google, pam):
    service.add_user("bob")
    service.admin("SetUser", "bob", link="google:bob@example.org")
    google.configure(sign_in={"registration": "provider"})
    for email, reason in (("bob@example.org", "wrong-user"), ("stranger@example.org", "not-linked")):
        plan_approval(google, sub="2", email=email)
        assert pam.authenticate("", "", options="provider=google").result == AUTH_ERR
        assert service.reason() == reason
    assert service.user_names() == {"alice", "bob"}
    assert service.user("bob")["identities"][0]["awaited"]
    assert service.daemon.log.count("link ok") == len(service.admin("ListAudit", event="link")) == 2


@needs_root
def test_a_locker_is_refused_at_once(service, google, pam):
    assert not pam.admits("", options="provider=google", uid=ALICE)
    assert (service.reason(), google.requests) == ("out-of-scope", [])


def test_an_unknown_user_is_invited_too_and_that_is_recorded(service, google):
    with wire.connect(service.daemon.socket) as connection:
        connection.send(wire.request("google", "nobody", rhost="192.0.2.1", kind=PROVIDER))
        assert [wire.reply_type(connection) for _ in range(2)] == [WORKING, PENDING]
    entry = service.daemon.last_audit()
    assert (entry["event"], entry["user"], entry["origin"]) == ("invite", "nobody", "192.0.2.1")


def test_hanging_up_frees_the_attempt(service, google):
    """Else the 40 that follow would push the first out, since its origin may have only 32."""
    def ask(connection):
        connection.send(wire.request("google", kind=PROVIDER))
        return [wire.reply_type(connection) for _ in range(2)][1]

    with wire.connect(service.daemon.socket) as first:
        assert ask(first) == PENDING
        for _ in range(40):
            with wire.connect(service.daemon.socket) as abandoned:
                assert ask(abandoned) == PENDING
        assert ask(first) == PENDING
