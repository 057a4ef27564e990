"""What people stored and started with a release, they can go on with after an upgrade to this tree."""

import shutil
from contextlib import ExitStack, contextmanager
from pathlib import Path
from types import SimpleNamespace

import pytest
from drivers import cli, daemon, logins, pam_stack
from drivers.accounts import Account
from drivers.hosts import SSH_PASSWORD
from drivers.processes import run, wait_until
from drivers.ssh_client import Laptop, successors
from support import bus, deb, fedora, rpm
from support.releases import RELEASES
from support.system import STATE_FOLDERS, password_works, ssh_admits
from support.upgrade import holds_the_old_module

EARLIER, PASSWORD, NEW = "tundra-Mosaic-47-quill", "ember&Lattice-92-fjord", "plum kettle 41 gravel"
# By name, an email and a password: once composed, and once with combining marks.
SPELLINGS = {"composed": ("j\u00f6rg@example.org", "K\u00e4se-Mosaic-47-quill"),
             "marks": ("jo\u0308rg@example.org", "Ka\u0308se-Mosaic-47-quill")}
CONFIG = """\
[tokens]
refresh_grace = 0
[passwords]
lockout_failures = 1
[roles]
editor = notes.read notes.write
[provider work]
issuer = https://example.org
client_id = authtok
"""


@contextmanager
def as_deb(release):
    """Installs the release, and yields the function that upgrades it."""
    deb.apt("install", *release.debs())
    yield deb.install_all_anew
    deb.purge()


@contextmanager
def as_rpm(release):
    with fedora.imitated():
        rpm.rpm("--install", *release.rpms())
        fedora.select("authtok", "with-faillock")
        yield rpm.install_all_anew
        rpm.rpm("--erase", "authtok", "authtok-client", "authtok-relay")
        run("rm", "-rf", *STATE_FOLDERS, daemon.CONFIG.parent)


def add_users(old):
    old.alice, old.departed = Account(), Account()
    cli.authtok("user", "add", old.alice.name, "--email", "alice@example.org", "--email-verified", "--role",
                "editor", "--allow", "sudo", "--link", "work:alice@example.org", "--password-stdin",
                stdin=EARLIER)
    cli.authtok("user", "set", old.alice.name, "--password-stdin", stdin=PASSWORD)

    crypt = run("openssl", "passwd", "-6", "-stdin", stdin=PASSWORD).stdout.strip()
    cli.authtok("user", "import", "-", stdin="".join(
        f"{name}:{crypt}\n" for name in ("imported", "disabled", "locked", "forgetful")))
    cli.authtok("user", "disable", "disabled")
    assert not signs_in("locked", NEW)
    old.reset_code = cli.authtok_json("user", "reset", "forgetful")["code"]

    for name, (email, password) in SPELLINGS.items():
        bus.call("Admin.AddUser", name, {"email": email, "password": password, "login": False})

    old.orphaned = cli.issue(old.departed, "ssh")
    old.departed.recreate(same_uid=True)


def issue_tokens(old):
    old.live = {kind: cli.issue(old.alice, "ssh", "--kind", kind, "--label", f"für {kind}")
                for kind in ("login", "access", "refresh")}
    old.twice = cli.issue(old.alice, "ssh", "--uses", "2", "--from", "127.0.0.0/8", "--end-at-expiry")
    assert ssh_admits(old.alice, old.twice.token)
    old.revoked = cli.issue(old.alice, "ssh")
    cli.authtok("revoke", old.revoked.session_id)
    old.spent = bus.call("Auth.Login", old.alice.name, PASSWORD, {"audience": "notes"})
    old.grant = bus.call("Auth.Refresh", old.spent["refresh_token"], {})
    # The access tokens above now hang on a key that no longer signs.
    cli.authtok("keys", "rotate")


def save_credentials(old):
    cli.authtok("login", stdin=PASSWORD, by=old.alice)
    old.laptop = Laptop(old.alice).save(cli.issue_refresh(old.alice, "ssh").token)
    old.laptop.ssh("server", "true")


def start_logins(old, stack):
    guest = Account()
    old.closable = cli.issue(guest, "ssh")
    old.shell = stack.enter_context(logins.connect(guest, old.closable.token))
    wait_until(lambda: cli.decisions(guest), "the login to reach the store")
    old.waiting = {}
    for kind in ("login", "refresh"):
        account = Account()
        old.waiting[kind] = SimpleNamespace(account=account, issued=cli.issue(account, "ssh", "--kind", kind),
                                            terminal=stack.enter_context(SSH_PASSWORD.prompt(account)))


def signs_in(name, password):
    result = cli.authtok("login", name, "--kind", "access", stdin=password, check=False)
    assert result.returncode in (0, 1), result
    return result.returncode == 0


def stored():
    """All that can be listed, by a key that lasts."""
    return {
        "users": {user["name"]: cli.authtok_json("user", "show", user["name"])
                  for user in cli.authtok_json("user", "list")},
        "sessions": {entry["session_id"]: entry for entry in cli.authtok_json("sessions", "--all-users")},
        "audit": {entry["id"]: entry for entry in cli.authtok_json("audit")},
        "keys": {key["kid"]: key for key in cli.authtok_json("keys", "list")},
        "public keys": {key["kid"]: key for key in cli.authtok_json("keys", "jwks")["keys"]},
    }


def cut_to(old, new):
    """The new value, without the members that the old one lacks."""
    if isinstance(old, dict) and isinstance(new, dict):
        return {key: cut_to(old[key], new[key]) for key in old if key in new}
    if isinstance(old, list) and isinstance(new, list) and len(old) == len(new):
        return [cut_to(*pair) for pair in zip(old, new)]
    return new


@pytest.fixture(scope="module", params=[(kind, release) for kind in (as_deb, as_rpm) for release in RELEASES],
                ids=lambda param: f"{param[1]}-{param[0].__name__.removeprefix('as_')}")
def old(request, tmp_path_factory):
    """What was made with the release. By the time a test has it, the upgrade is done."""
    installed, release = request.param
    folder = tmp_path_factory.mktemp("old")
    old = SimpleNamespace(backup=folder / "backup", module=folder / "pam_authtok.so")
    with installed(release) as upgrade, ExitStack() as stack:
        assert cli.authtok("--version").stdout.split() == ["authtok", release.version]
        daemon.CONFIG.write_text(CONFIG)
        daemon.restart()
        add_users(old)
        issue_tokens(old)
        save_credentials(old)
        wait_until(lambda: not any("logins" in session for session in cli.sessions(old.alice)),
                   "the logins to end")
        start_logins(old, stack)
        old.stored = stored()
        cli.authtok("backup", old.backup)
        shutil.copy(next(Path("/usr/lib").glob("*/security/pam_authtok.so")), old.module)
        process, socket = daemon.pid(), daemon.show("InvocationID", daemon.SOCKET)

        upgrade()

        assert daemon.pid() not in (0, process), "the daemon was not restarted"
        assert Path(f"/proc/{daemon.pid()}/exe").samefile("/usr/sbin/authtokd")
        assert daemon.show("InvocationID", daemon.SOCKET) == socket, "the socket was restarted"
        daemon.wait_for_bus_name()
        old.stored_afterwards = stored()
        yield old


@pytest.mark.parametrize("kind", ["login", "refresh"])
def test_a_module_that_was_loaded_before_takes_a_token_and_its_login_can_be_closed(old, kind):
    login = old.waiting[kind]
    assert holds_the_old_module(login.account)
    assert SSH_PASSWORD.answer(login.terminal, login.issued.token)
    if kind == "refresh":
        [successor] = successors(login.terminal.screen)
        assert successor != login.issued.token and cli.is_good(successor)

    cli.authtok("revoke", login.issued.session_id)
    assert login.terminal.wait() == 255


def test_the_old_module_has_authtok_passwords_checked(old, account):
    cli.authtok("user", "add", account.name, "--password-stdin", stdin=PASSWORD)
    with pam_stack.service("sshd", f"auth required {old.module} password\n"
                                   "account required pam_permit.so\nsession required pam_permit.so\n"):
        assert ssh_admits(account, PASSWORD)
        assert not ssh_admits(account, NEW)


def test_a_shell_stays_open_until_the_new_daemon_closes_it(old):
    assert old.shell.is_open()
    assert cli.authtok_json("revoke", old.closable.session_id)["closed"] == 1
    old.shell.wait_for_drop()


@pytest.mark.parametrize("what", ["users", "sessions", "audit", "keys", "public keys"])
def test_all_are_listed_as_they_were(old, what):
    assert len(old.stored[what]) > 1
    assert cut_to(old.stored[what], old.stored_afterwards[what]) == old.stored[what]


def test_the_configuration_and_unix_passwords_are_untouched(old):
    assert daemon.CONFIG.read_text() == CONFIG
    assert password_works(old.alice)


def test_live_tokens_of_each_kind_open_ssh(old):
    assert [kind for kind, issued in old.live.items() if not ssh_admits(old.alice, issued.token)] == []


def test_uses_go_on_being_counted(old):
    assert ssh_admits(old.alice, old.twice.token)
    assert not ssh_admits(old.alice, old.twice.token)


def test_dead_tokens_stay_dead(old):
    assert cli.is_good(old.live["login"].token)
    assert not any(map(cli.is_good, [old.revoked.token, old.orphaned.token, old.spent["access_token"]]))


def test_a_spent_refresh_token_still_ends_its_session(old):
    bus.call("Auth.Verify", old.grant["access_token"], {"audience": "notes", "permission": "notes.write"})
    with pytest.raises(bus.Refused, match="InvalidToken"):
        bus.call("Auth.Refresh", old.spent["refresh_token"], {})
    assert not cli.is_good(old.grant["access_token"])
    assert cli.authtok_json("status")["recent_reuses"] == 1


def test_passwords_sign_in_whoever_they_did(old):
    assert [name for name in (old.alice.name, "imported", "disabled", "locked")
            if signs_in(name, PASSWORD)] == [old.alice.name, "imported"]


def test_users_whose_emails_differ_only_in_spelling_both_sign_in_and_are_reported(old):
    for name, (email, _) in SPELLINGS.items():
        for _, password in SPELLINGS.values():
            assert bus.call("Auth.Login", email, password, {})["name"] == name
    assert [entry["user"] for entry in cli.authtok_json("audit", "--event", "email-collision")] == ["marks"]
    assert "marks" in cli.authtok("doctor", check=False).stdout


def test_a_reset_code_works_and_earlier_passwords_are_remembered(old):
    with pytest.raises(bus.Refused, match="PasswordRejected"):
        bus.call("Auth.ChangePassword", cli.authtok("token", by=old.alice).stdout.strip(), PASSWORD, EARLIER)
    bus.call("Auth.ResetPassword", old.reset_code, EARLIER)
    assert signs_in("forgetful", EARLIER)


def test_the_saved_sign_in_refreshes(old):
    assert cli.authtok_json("whoami", by=old.alice)["name"] == old.alice.name
    cli.authtok("refresh", by=old.alice)
    assert cli.is_good(cli.authtok("token", by=old.alice).stdout)


def test_the_saved_ssh_token_goes_on_rotating(old):
    for _ in range(2):
        assert old.laptop.ssh("server", "id -un").stdout == f"{old.alice.name}\n"


def test_the_backup_is_restored_whole(old):
    """It comes last, since it takes the store back."""
    cli.authtok("user", "remove", old.alice.name)
    cli.authtok("keys", "rotate", "--drop-old")
    assert not cli.is_good(old.live["access"].token)

    cli.authtok("restore", old.backup, "--keep-sessions")

    daemon.wait_for_bus_name()
    # A backup holds no open logins.
    expected = {**old.stored, "sessions": {
        key: {name: value for name, value in session.items() if name != "logins"}
        for key, session in old.stored["sessions"].items()}}
    assert cut_to(expected, stored()) == expected
    assert all(cli.is_good(issued.token) for issued in old.live.values())
    assert signs_in(old.alice.name, PASSWORD)
