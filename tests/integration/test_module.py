"""pam_authtok.so in a stack. Each call also checks that it printed nothing and left its host as it was."""

import pytest

from harness import wire
from harness.accounts import ALICE, BOB
from harness.pam import AUTH_ERR, AUTHINFO_UNAVAIL, CONV_ERR, PERM_DENIED, SESSION_ERR, SUCCESS
from harness.programs import needs_root

JWT = "eyJhbGciOiJFZERTQSJ9.e30.c2ln"
YES = wire.packet(wire.ACCEPTED, "a-session")
BEFORE_ANOTHER = "auth required {authtok}\nauth optional {probe} ask\n"
AFTER_ANOTHER = "auth optional {probe} ask\nauth required {authtok}\n"


@pytest.mark.parametrize("kind", ["login", "access"])
def test_a_token_passes_every_stage_with_one_prompt_and_no_noise(daemon, pam, kind):
    session = daemon.issue(kind=kind, uses=1)
    with pam.start() as login:
        report = login.call("authenticate", f" {session['token']}\n")
        assert (report.result, report.prompts, report.log) == (SUCCESS, ["Password: "], [])
        assert report.session_id == session["session_id"]
        for stage in "account", "setcred", "open_session", "close_session":
            report = login.call(stage)
            assert (report.result, report.prompts, report.log) == (SUCCESS, [], [])


def test_a_password_or_a_typo_goes_on_to_the_next_module_and_not_to_the_daemon(daemon, pam):
    token = daemon.issue()["token"]
    typo = token[:-1] + ("2" if token[-1] == "3" else "3")
    daemon.stop()
    with wire.fake_daemon(pam.socket.with_name("fake.sock"), YES) as requests:
        options = f"socket={pam.socket.with_name('fake.sock')}"
        for answer in "hunter2", "", typo:
            report = pam.authenticate(answer, stack=BEFORE_ANOTHER, options=options)
            assert (report.result, len(report.prompts), report.log) == (AUTH_ERR, 1, [f"probe: {answer}"])
        assert requests == []
        assert pam.admits(token.lower().replace("-", " "), options=options)
        assert token.encode() in requests[0]


def test_a_token_that_succeeded_is_not_left_for_later_modules(daemon, pam):
    token, stack = daemon.issue(uses=1)["token"], "auth required {authtok}\nauth optional {probe}\n"
    assert pam.authenticate(token, stack=stack).log == ["probe: (nothing)"]
    assert pam.authenticate(token, stack=stack).log == [f"probe: {token}"]


@pytest.mark.parametrize("options", ["", "use_first_pass", "try_first_pass"])
def test_it_takes_the_answer_that_an_earlier_module_asked_for(daemon, pam, options):
    token = daemon.issue()["token"]
    report = pam.authenticate(token, stack=AFTER_ANOTHER, options=options)
    assert (report.result, len(report.prompts), report.log) == (SUCCESS, 1, [f"probe: {token}"])


def test_use_first_pass_never_prompts_and_try_first_pass_does(daemon, pam):
    token = daemon.issue()["token"]
    report = pam.authenticate(token, options="use_first_pass")
    assert (report.result, report.prompts) == (AUTH_ERR, [])
    assert pam.admits(token, options="try_first_pass")


def test_debug_logs_each_decision_and_no_secret(daemon, pam):
    token = daemon.issue(uses=1)["token"]
    for answer, phrase in (token, "accepts"), (token, "refuses"), ("hunter2", "not a token"):
        [line] = pam.authenticate(answer, options="debug").log
        assert phrase in line and answer not in line


def test_an_unknown_option_is_logged_and_locks_nobody_out(daemon, pam):
    report = pam.authenticate(daemon.issue()["token"], options="degub")
    assert (report.result, report.log) == (SUCCESS, ["unknown option: degub"])


def test_a_cancelled_prompt_is_a_conversation_error(daemon, pam):
    assert pam.authenticate().result == CONV_ERR
    assert pam.admits(daemon.issue()["token"])


def test_a_revocation_stops_a_login_that_is_under_way(daemon, pam):
    session = daemon.issue()
    with pam.start() as login:
        assert login.call("authenticate", session["token"]).result == SUCCESS
        assert login.call("account").result == SUCCESS
        daemon.admin("RevokeSession", session["session_id"])
        assert login.call("account").result == PERM_DENIED
        assert login.call("open_session").result == SESSION_ERR


def test_a_second_try_on_the_same_handle_forgets_the_first(daemon, pam):
    with pam.start() as login:
        assert login.call("authenticate", daemon.issue()["token"]).session_id
        assert login.call("authenticate", "hunter2").session_id is None


def test_a_login_that_no_token_opened_needs_no_daemon(pam):
    stack = "".join(f"{kind} required {{authtok}}\n{kind} required pam_permit.so\n"
                    for kind in ("account", "session"))
    with pam.start(stack=stack) as login:
        assert [login.call(stage).result for stage in ("account", "open_session")] == [SUCCESS] * 2
        login.call("putenv", value="AUTHTOK_SESSION=a-session")
        assert login.call("account").result == PERM_DENIED


def test_the_address_from_sshd_counts_over_a_host_name(daemon, pam):
    token = daemon.issue(**{"from": "192.0.2.7"})["token"]
    with pam.start() as login:
        login.call("rhost", value="client.example.org")
        assert login.call("authenticate", token).result == AUTH_ERR
        login.call("putenv", value="SSH_CONNECTION=192.0.2.7 50000 192.0.2.1 22")
        assert login.call("authenticate", token).result == SUCCESS


@pytest.mark.parametrize("reply", [
    None, b"", b"yes", YES[:-1], YES + b"x", YES + bytes(20000), b"AT\2" + YES[3:],
    wire.packet(wire.ACCEPTED), wire.packet(wire.ACCEPTED, "x" * 500), wire.packet(200, "a-session"),
    wire.packet(wire.UNAVAILABLE),
], ids=lambda reply: repr(reply)[:24])
def test_only_a_well_formed_yes_admits(pam, reply):
    with wire.fake_daemon(pam.socket, reply):
        report = pam.authenticate(JWT)
        assert (report.result, report.session_id) == (AUTHINFO_UNAVAIL, None)
    with wire.fake_daemon(pam.socket, YES):
        assert pam.admits(JWT)


@needs_root
def test_nothing_is_sent_to_a_socket_that_a_stranger_made(pam):
    with wire.fake_daemon(pam.socket, YES, uid=BOB) as requests:
        assert pam.authenticate(JWT, options="daemon_user=alice").result == AUTHINFO_UNAVAIL
        assert requests == []
    with wire.fake_daemon(pam.socket, YES, uid=ALICE):
        assert pam.admits(JWT, options="daemon_user=alice")


def test_a_stopped_daemon_is_reported_in_the_log(daemon, pam):
    token = daemon.issue()["token"]
    assert pam.admits(token)
    daemon.stop()
    report = pam.authenticate(token)
    assert report.result == AUTHINFO_UNAVAIL and str(pam.socket) in report.log[0]


def test_it_gives_up_on_a_frozen_daemon_and_that_costs_no_use(daemon, pam):
    token = daemon.issue(uses=1)["token"]
    with daemon.frozen():
        report = pam.authenticate(token)
    assert report.result == AUTHINFO_UNAVAIL and "timed out" in report.log[0]
    assert pam.admits(token)
