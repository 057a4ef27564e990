"""An application with no privilege signs its users in, over the real system bus."""

from contextlib import contextmanager, suppress

import pytest

from drivers import daemon, logins, polkit
from drivers.accounts import Account
from drivers.cli import authtok_json, issue, refusal_reasons, sessions
from drivers.files import temporary_file
from drivers.hosts import LOGIN, SSH_PASSWORD
from drivers.processes import concurrently, run, wait_until
from drivers.sign_in import AUTHTOK_PASSWORD, NAME, PATH, Refused, add_user, auth, login, manual_examples

EXAMPLE = "/usr/share/doc/authtok/examples/sign_in.py"


@pytest.fixture(scope="module", autouse=True)
def configuration():
    with daemon.configured("[tokens]\nrefresh_grace = 0\n[limits]\nfailures = 2\n"
                           "[roles]\neditor = notes.read notes.write\n"):
        yield


@pytest.fixture
def application():
    return Account(password=False)


@pytest.fixture
def user(account):
    add_user(account, "--role", "editor")
    return account


@contextmanager
def allowed_to_forward(application, user):
    """Installs the manual's polkit rule, and waits until polkit has read it."""
    def forwards():
        with suppress(Refused):
            return login(application, user, address="192.0.2.1")

    rule, = (text for text in manual_examples() if text.startswith("polkit.addRule"))
    with temporary_file("/etc/polkit-1/rules.d/60-notes.rules", rule.replace("notes", application.name)):
        wait_until(forwards, "polkit to read the rule")
        yield


def test_only_the_application_that_a_rule_names_forwards_an_address(application, user):
    with pytest.raises(Refused, match="not authorized"):
        login(application, user, address="192.0.2.7")
    with allowed_to_forward(application, user):
        with pytest.raises(Refused, match="not authorized"):
            login(user, user, address="192.0.2.7")
        grant = login(application, user, address="192.0.2.7")
    origins = {session["session_id"]: session["origin"] for session in sessions(user)}
    assert origins[grant["session_id"]] == "192.0.2.7"


def test_a_burst_of_forwarded_calls_shares_one_question_to_polkit(application, user):
    burst = """if True:
        import sys
        from jeepney import DBusAddress, new_method_call
        from jeepney.io.blocking import open_dbus_connection
        name, bus = "org.authtok.Authtok1", open_dbus_connection("SYSTEM")
        auth = DBusAddress("/org/authtok/Authtok1", name, f"{name}.Auth")
        token, options = sys.stdin.read(), {"address": ("s", "192.0.2.9")}
        for _ in range(40):
            bus.send(new_method_call(auth, "Verify", "sa{sv}", (token, options)))
        for _ in range(40):
            while (kind := bus.receive().header.message_type.name) == "signal":
                pass
            print(kind)"""
    with allowed_to_forward(application, user):
        token = login(application, user)["access_token"]
        kinds = run(*application.command("/usr/bin/python3", "-c", burst), stdin=token).stdout.split()
    assert kinds == ["method_return"] * 40


def test_the_action_for_registering_gives_only_users_without_an_account(application, account):
    def register(**options):
        return auth(application, "Register", "carol@example.org", AUTHTOK_PASSWORD, name=account.name,
                    **options)

    with pytest.raises(Refused, match="a polkit rule for org.authtok.register"):
        register()
    with polkit.answering("org.authtok.register", "yes"):
        with pytest.raises(Refused, match="Only an administrator"):
            register(login=True)
        assert "uid" not in register()
    assert not SSH_PASSWORD.admits(account, login(application, account)["access_token"])


def test_deleting_ones_user_closes_the_shell_even_from_a_confined_session(application, user):
    token = login(application, user, audience="notes", confined=True)["access_token"]
    with logins.connect(user, issue(user, "ssh").token) as shell:
        run(*application.command("busctl", "call", NAME, PATH, f"{NAME}.Auth", "DeleteUser", "ssa{sv}", token,
                                 AUTHTOK_PASSWORD, 0))
        shell.wait_for_drop()


def test_one_client_of_an_application_uses_up_only_its_own_allowance(application, user):
    with allowed_to_forward(application, user):
        for _ in range(2):
            with pytest.raises(Refused, match="wrong name or password"):
                auth(application, "Login", user.name, "a guess", address="192.0.2.7")
        with pytest.raises(Refused, match="too many failed attempts from 192.0.2.7"):
            login(application, user, address="192.0.2.7")
        assert login(application, user, address="192.0.2.8")["name"] == user.name
        assert login(application, user)["name"] == user.name


def test_an_applications_token_opens_no_prompt(application, user):
    attempts = [(host, grant["access_token"])
                for grant in (login(application, user, audience="notes"), login(application, user))
                for host in (SSH_PASSWORD, LOGIN)]
    assert concurrently(lambda attempt: attempt[0].admits(user, attempt[1]), attempts) == [
        False, False, True, True]
    assert set(refusal_reasons(user)) == {"wrong-audience"}


def test_reuse_is_in_the_journal_as_an_error_with_both_origins(application, user):
    grant = login(application, user)
    auth(application, "Refresh", grant["refresh_token"])
    assert not daemon.journal(AUTHTOK_SESSION=grant["session_id"], PRIORITY=3)
    with pytest.raises(Refused, match="not valid"):
        auth(user, "Refresh", grant["refresh_token"])

    entry, = wait_until(lambda: daemon.journal(AUTHTOK_SESSION=grant["session_id"], PRIORITY=3), "the entry")
    assert entry["AUTHTOK_REASON"] == "token-reused"
    assert f"uid:{application.uid}" in entry["MESSAGE"] and f"uid:{user.uid}" in entry["MESSAGE"]


def test_the_installed_example_signs_a_user_in_and_out(application, user):
    command = application.command("/usr/bin/python3", EXAMPLE, user.name)
    result = run(*command, stdin="a guess\n", check=False)
    assert (result.returncode, result.stdout) == (1, "")
    assert result.stderr == "org.authtok.Error.InvalidCredentials: wrong name or password\n"

    result = run(*command, stdin=f"{AUTHTOK_PASSWORD}\n")
    assert result.stdout == f"Hello, {user.name}. You may: notes.read, notes.write.\n"
    events = [entry["event"] for entry in authtok_json("audit", "--user", user.name)]
    assert events[-3:] == ["login", "refresh", "logout"]
    assert sessions(user) == []
