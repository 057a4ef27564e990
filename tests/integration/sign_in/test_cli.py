"""The commands by which a person registers, signs in and stays signed in."""

import json
import os
import stat
from concurrent.futures import ThreadPoolExecutor

import pexpect
import pytest

from harness.accounts import ALICE
from harness.programs import PATIENCE

from .app import NEW_PASSWORD, PASSWORD, WRONG, outcome
from .service import MINUTE


class Person:
    """alice at her shell, with a home folder."""

    def __init__(self, cli, home):
        self.cli, self.home = cli, home
        self.uid = ALICE if os.geteuid() == 0 else None
        self.file = home / ".local/state/authtok/sign-in.json"
        home.mkdir()
        os.chown(home, self.uid or -1, -1)

    def __call__(self, *arguments, lines=(), env=None, **keywords):
        return self.cli(*arguments, stdin="".join(f"{line}\n" for line in lines), uid=self.uid,
                        env={"HOME": str(self.home), **(env or {})}, **keywords)

    def login(self, *arguments, password=PASSWORD, **keywords):
        return self("login", "alice", "--password-stdin", *arguments, lines=[password], **keywords)

    def token(self):
        return self("token").stdout.removesuffix("\n")

    def saved(self):
        return json.loads(self.file.read_text())


@pytest.fixture
def person(service, cli, folder):
    return Person(cli, folder / "home")


def test_a_person_registers_signs_in_and_signs_out(service, app, person):
    service.configure(sign_in={"registration": "open"})
    person("register", "carol@example.org", "--name", "carol", lines=[PASSWORD])
    assert person("login", "carol@example.org", lines=[PASSWORD]).stdout == "Signed in as carol.\n"
    assert "carol@example.org" in person("whoami").stdout
    assert json.loads(person("whoami", "--json").stdout) == app.me(person.token())

    saved = person.saved()
    person("logout")
    assert not app.is_live(saved) and not person.file.exists()
    assert person("logout").stdout == "You were not signed in.\n"


def test_register_passes_on_why_a_password_is_rejected(service, person):
    service.configure(sign_in={"registration": "open"})
    assert "shorter than 8" in person("register", "carol@example.org", lines=["x7#kq"], status=1).stderr
    person("register", "carol@example.org", lines=[PASSWORD])


def test_a_wrong_password_saves_nothing(person):
    assert "wrong name or password" in person.login(password=WRONG, status=1).stderr
    assert not person.file.exists()
    person.login()
    assert person.file.exists()


def test_a_password_typed_at_a_terminal_is_not_shown(service, cli, folder):
    terminal = pexpect.spawn(str(cli.program), ["login", "alice"], timeout=PATIENCE, encoding="utf-8",
                             env={**cli.environment, "HOME": str(folder)})
    with terminal:
        terminal.expect("password: ")
        terminal.sendline(PASSWORD)
        screen = terminal.read()
    assert screen.strip() == "Signed in as alice."


@pytest.mark.parametrize("command", ["token", "refresh", "whoami", "passwd"])
def test_without_a_live_sign_in_a_command_says_to_log_in(service, person, command):
    def advice():
        result = person(command, lines=[PASSWORD, NEW_PASSWORD], status=1)
        return result.stdout, '"authtok login"' in result.stderr

    assert advice() == ("", True)
    person.login()
    service.admin("RevokeUserSessions", "alice")
    assert advice() == ("", True)
    person.login()
    person(command, lines=[PASSWORD, NEW_PASSWORD])


def test_credentials_are_private_and_shown_by_no_command_but_token(person):
    shown = [person.login("--json"), person("refresh", "--json"), person("whoami", "--json")]
    assert [stat.S_IMODE(path.stat().st_mode) for path in (person.file, person.file.parent)] == [0o600, 0o700]
    assert PASSWORD not in person.file.read_text()
    assert not any(mark in result.stdout + result.stderr for result in shown for mark in ("atr_", "eyJ"))
    assert "atr_" not in person("token", "--json").stdout


def test_xdg_state_home_says_where_credentials_live(person):
    person.login(env={"XDG_STATE_HOME": f"{person.home}/state"})
    assert (person.home / "state/authtok/sign-in.json").exists() and not person.file.exists()


def test_a_folder_that_others_can_write_is_not_used(person):
    person.login()
    person.file.parent.chmod(0o777)
    assert "writable by you alone" in person("token", status=1).stderr
    person.file.parent.chmod(0o700)
    person("token")


def test_refresh_replaces_the_file_whole(app, person):
    person.login()
    old = person.saved()
    with person.file.open() as reader:
        person("refresh")
        assert json.load(reader) == old
    assert (app.is_live(old), app.is_live(person.saved())) == (False, True)


def test_token_refreshes_only_when_it_must(service, app, person):
    person.login()
    first = person.token()
    assert person.token() == first
    service.skip(20 * MINUTE)
    second = person.token()
    assert (outcome(app.verify, first), outcome(app.verify, second)) == ("TokenExpired", "ok")


def test_ten_parallel_token_calls_share_one_refresh(service, app, person):
    service.configure(tokens={"refresh_grace": 0})
    person.login()
    for _ in range(3):
        service.skip(20 * MINUTE)
        with ThreadPoolExecutor(10) as pool:
            token, = set(pool.map(lambda _: person.token(), range(10)))
        app.verify(token)
    refreshes = [entry["outcome"] for entry in service.admin("ListAudit") if entry["event"] == "refresh"]
    assert refreshes == ["ok"] * 3


def test_the_sign_in_survives_an_absent_daemon(service, app, person):
    person.login()
    service.daemon.stop()
    for command in ("token", "refresh", "logout"):
        person(command, status=3)
    service.daemon.start()
    app.verify(person.token())


@pytest.mark.parametrize("kind", ["login", "access"])
def test_login_prints_a_token_of_another_kind_and_saves_nothing(person, pam, kind):
    token = person.login("--kind", kind, "--for", "console").stdout.removesuffix("\n")
    assert not person.file.exists()
    assert [pam.admits(token, service=name) for name in ("sshd", "login")] == [False, True]


def test_passwd_changes_the_password_and_stays_signed_in(app, person):
    person.login()
    other = app.login()
    person("passwd", lines=[WRONG, NEW_PASSWORD], status=1)
    assert app.is_live(other)
    person("passwd", "--password-stdin", lines=[PASSWORD, NEW_PASSWORD])
    assert (app.is_live(other), app.is_live(person.saved())) == (False, True)
    app.login(password=NEW_PASSWORD)


def test_past_a_limit_the_commands_solve_the_challenge(service, person):
    service.configure(limits={"failures": 1, "calls": 1, "calls_window": "1h", "challenge_bits": 10})
    same_origin = service.app(person.uid)
    person.login(password=WRONG, status=1)
    assert outcome(same_origin.login) == "RateLimited"
    person.login()

    person("whoami")
    assert outcome(same_origin.me, person.token()) == "RateLimited"
    assert "alice" in person("whoami").stdout


def test_signing_in_again_ends_the_sign_in_that_it_replaces(person, service, app):
    person.login()
    first = person.saved()
    person.login(password=WRONG, status=1)
    person.login("--kind", "login")
    assert first["session_id"] in service.daemon.session_ids()

    person.login()
    assert first["session_id"] not in service.daemon.session_ids()
    assert person.saved()["session_id"] in service.daemon.session_ids()


def test_whoami_counts_as_one_call(service, cli):
    service.configure(limits={"calls": 3})
    cli("login", "alice", "--confined", stdin=PASSWORD)
    assert [cli.json("whoami")["confined"] for _ in range(3)] == [True] * 3
