"""authtok ssh."""

import os
import subprocess
from pathlib import Path

import pytest

from drivers import daemon, logins, pam_stack, ssh_client, sshd
from drivers.accounts import PASSWORD, Account
from drivers.cli import audited, decisions, is_good, issue, issue_refresh, refusal_reasons
from drivers.hosts import SHELL_PROMPT, SSH_PASSWORD, Shell
from drivers.logins import ECHO, Connection
from drivers.processes import PATIENCE, concurrently, run, wait_until
from drivers.ssh_client import METHODS, Laptop
from drivers.terminal import Terminal

STAGES = ("auth", "account", "session")
NO_PROMPTS = ("-o", "PasswordAuthentication=no", "-o", "KbdInteractiveAuthentication=no",
              "-o", "PreferredAuthentications=gssapi-with-mic,publickey")


@pytest.fixture(scope="module", autouse=True)
def no_grace():
    """So that no token sent twice can pass for a retry."""
    with daemon.configured("[tokens]\nrefresh_grace = 0\n"):
        yield


def laptop_of(account, method="password", kind="refresh"):
    """Each has an address of its own, since sshd shuts out one that keeps failing."""
    laptop = Laptop(account, method, SSH_PASSWORD.source(account))
    return laptop.save(issue(account, "ssh", "--kind", kind).token)


@pytest.fixture
def laptop(account):
    return laptop_of(account)


def test_fifty_logins_in_a_row_under_each_method():
    def log_in_fifty_times(method):
        account = Account()
        laptop, seen = laptop_of(account, method), set()
        for _ in range(50):
            result = laptop.ssh("server", "id -un")
            assert result.stdout == f"{account.name}\n" and "atr_" not in result.stderr
            seen.update(laptop.saved_tokens())
        assert len(seen) == len(audited(account, "rotate")) == 50
        assert refusal_reasons(account) == []

    concurrently(log_in_fifty_times, METHODS)


@pytest.mark.parametrize("method", METHODS)
def test_ten_at_once_wait_neither_for_each_other_nor_for_a_long_login(method, account):
    laptop = laptop_of(account, method)
    with Connection(laptop.start("server", ECHO)) as long_lived:
        clients = [laptop.start("server", ECHO) for _ in range(9)]
        connections = [Connection(client) for client in clients]
        assert long_lived.is_open() and all(connection.is_open() for connection in connections)
    assert [ssh_client.finish(client).returncode for client in clients] == [0] * 9
    assert refusal_reasons(account) == []
    assert is_good(*laptop.saved_tokens())


def test_the_token_is_kept_from_other_users_and_out_of_the_process_list(laptop):
    assert laptop.saved_file().stat().st_mode & 0o777 == 0o600
    with Connection(laptop.start("server", ECHO)) as connection:
        for name in ("cmdline", "environ"):
            assert b"atr_" not in Path(f"/proc/{connection.process.pid}/{name}").read_bytes()


def test_output_input_and_exit_status_are_those_of_ssh(laptop):
    data = os.urandom(300000)
    result = subprocess.run(laptop.command("-q", "server", "cat; exit 42"), input=data, capture_output=True,
                            timeout=PATIENCE)
    assert (result.returncode, result.stdout, result.stderr) == (42, data, b"")
    assert laptop.ssh("-p", 1, "server", "true", check=False).returncode == 255
    assert laptop.ssh("server", "echo", "--json", "--save").stdout == "--json --save\n"


def test_a_login_shell_gets_the_terminal(laptop, account):
    with Terminal(*laptop.command("server")) as terminal:
        terminal.expect(SHELL_PROMPT)
        assert Shell(terminal).run("id -un; tty").startswith(f"{account.name}\n/dev/pts/")
        terminal.type("exit 3")
        assert terminal.wait() == 3
    assert "atr_" not in terminal.screen


def test_any_spelling_of_the_destination_finds_its_token(laptop, account):
    for arguments in (["-p", laptop.port, "-l", account.name, "127.0.0.1"], ["-oBatchMode=yes", "server"],
                      [f"ssh://{account.name}@127.0.0.1:{laptop.port}"]):
        assert laptop.ssh(*arguments, "id -un").stdout == f"{account.name}\n"


@pytest.mark.parametrize("method", METHODS)
def test_a_caller_that_turns_prompts_off_gets_in_with_the_token(method, account):
    laptop = laptop_of(account, method)
    callers = [[*NO_PROMPTS, "server"], ["server", *NO_PROMPTS], [*NO_PROMPTS, "-obatchmode yes", "server"],
               ["-qopasswordauthentication no", "-To", " ChallengeResponseAuthentication = no", "server"],
               ["-oPreferredAuthentications=publickey", "server"], ["-oNumberOfPasswordPrompts=0", "server"]]
    for arguments in callers:
        result = laptop.ssh(*arguments, "echo", "-o", "PasswordAuthentication=no")
        assert result.stdout == "-o PasswordAuthentication=no\n"
    assert len(audited(account, "rotate")) == len(callers) and len(laptop.saved_tokens()) == 1


@pytest.mark.parametrize("method, choice", [("password", "PasswordAuthentication no"),
                                            ("password", "PreferredAuthentications publickey"),
                                            ("keyboard-interactive", "KbdInteractiveAuthentication no")])
def test_a_method_that_ssh_config_turns_off_gets_no_token(method, choice, account):
    laptop = laptop_of(account, method)
    stock = laptop.config.read_text()
    laptop.configure(choice)
    for arguments in ((), NO_PROMPTS):
        assert "Permission denied" in laptop.ssh(*arguments, "server", "true", check=False).stderr
    assert decisions(account) == []

    laptop.ssh(f"-o{choice.split()[0]}={method if 'Preferred' in choice else 'yes'}", "server", "true")
    laptop.config.write_text(stock)
    laptop.ssh(*NO_PROMPTS, "server", "true")


@pytest.mark.parametrize("method", METHODS)
def test_a_caller_that_turns_prompts_off_is_never_prompted(method, account):
    laptop = laptop_of(account, method)
    laptop.saved_file().write_text("{")
    for number, arguments in enumerate((NO_PROMPTS, ["-oBatchMode=yes"], ["-oNumberOfPasswordPrompts=0"]), 1):
        with Terminal(*laptop.command("-b", f"127.3.0.{number}", *arguments, "server", "true")) as terminal:
            assert terminal.wait() == 255
        assert "assword: " not in terminal.screen and "Permission denied" in terminal.screen
    with Terminal(*laptop.command("server", "true")) as terminal:
        terminal.expect("assword: ")
        terminal.type_secret(PASSWORD)
        assert terminal.wait() == 0


def test_a_caller_that_turns_passwords_off_still_asks_about_a_host_key(laptop):
    with Terminal(*laptop.command(*NO_PROMPTS, "-oStrictHostKeyChecking=ask", "server", "true")) as terminal:
        terminal.expect(r"\(yes/no.*\? ")
        terminal.type("yes")
        assert terminal.wait() == 0


def test_git_rsync_and_scp_run_through_it(laptop, account):
    run(*account.command("sh", "-ec", "cd; git init -q project; cd project; head -c 99999 /dev/urandom >data;"
                         "git add data; git -c user.name=alice -c user.email=a@example.org commit -qm data"))
    home = laptop.owner.home
    run(*laptop.owner.command("env", "GIT_SSH_COMMAND=authtok ssh", "git", "clone", "server:project",
                              home / "git"))
    run(*laptop.owner.command("rsync", "-a", "-e", "authtok ssh", "server:project/", home / "rsync"))
    run(*laptop.owner.command("scp", "-S", "authtok-ssh", "-r", "server:project", home / "scp"))
    for copy in ("git", "rsync", "scp"):
        assert (home / copy / "data").read_bytes() == (account.home / "project/data").read_bytes()
    assert len(audited(account, "rotate")) == 3


def test_it_needs_no_daemon_and_no_bus_where_it_runs(laptop):
    run(*laptop.owner.command("env", "DBUS_SYSTEM_BUS_ADDRESS=unix:path=/nonexistent", "sh", "-ec",
                              "authtok ssh server true; ! authtok sessions"))


def test_a_token_that_does_not_rotate_can_be_saved_and_forgotten(account):
    laptop = Laptop(account, source=SSH_PASSWORD.source(account))
    laptop.save(issue(account, "ssh").token.lower() + "\r\n")
    for _ in range(2):
        laptop.ssh("server", "true")
    laptop.ssh("--forget", "server")
    result = laptop.ssh("server", "true", check=False)
    assert result.returncode == 255 and "no token is saved" in result.stderr


def test_what_is_not_a_token_does_not_replace_the_saved_one(laptop):
    result = laptop.ssh("--save", "server", stdin=PASSWORD, check=False)
    assert result.returncode == 1 and "not a token" in result.stderr
    laptop.ssh("server", "true")


def test_another_user_host_or_port_gets_no_token(laptop, account, other_account):
    other_port = sshd.port(*METHODS["keyboard-interactive"])
    for arguments in (["-l", other_account.name], ["-oHostName=127.0.0.2"], ["-p", other_port]):
        assert laptop.ssh(*arguments, "server", "true", check=False).returncode == 255
    assert decisions(account) == decisions(other_account) == []
    laptop.ssh("server", "true")


@pytest.mark.parametrize("jump", ["ProxyJump {user}@127.0.0.1:{port}",
                                  "ProxyCommand ssh -W %h:%p {user}@127.0.0.1"])
def test_a_jump_host_asks_the_person_even_if_its_prompt_is_the_same(jump, laptop, account):
    port = sshd.port(*METHODS["keyboard-interactive"])
    jump = jump.format(user=account.name, port=port)
    laptop.configure(f"PreferredAuthentications password\nHost server\n{jump}")
    with Terminal(*laptop.command("server", "echo arrived")) as terminal:
        terminal.expect(f"{account.name}@127.0.0.1's password: ")
        assert decisions(account) == []
        terminal.type_secret(PASSWORD)
        terminal.expect("arrived")
        assert terminal.wait() == 0
    assert len(decisions(account)) == 1


def test_the_person_answers_for_a_new_host_key_and_for_a_passphrase(laptop, account):
    key = laptop.owner.home / ".ssh/id_ed25519"
    run(*laptop.owner.command("ssh-keygen", "-t", "ed25519", "-N", "open sesame", "-f", key))
    account.authorize_ssh_key().with_name("authorized_keys").write_text(Path(f"{key}.pub").read_text())
    laptop.configure("StrictHostKeyChecking ask\nPreferredAuthentications password,publickey")
    before = laptop.saved_tokens()

    with Terminal(*laptop.command("server", "echo arrived")) as terminal:
        terminal.expect(r"\(yes/no.*\? ")
        terminal.type("yes")
        terminal.expect("Enter passphrase.*: ")
        terminal.type_secret("open sesame")
        terminal.expect("arrived")
    assert decisions(account) == [] and laptop.saved_tokens() == before


def test_with_nobody_to_ask_an_unknown_host_key_is_refused(laptop, account):
    result = laptop.ssh("-oStrictHostKeyChecking=ask", "server", "true", check=False)
    assert result.returncode == 255 and "Host key verification failed" in result.stderr
    assert decisions(account) == []


@pytest.mark.parametrize("kind", ["login", "refresh"])
def test_a_second_prompt_from_the_server_goes_to_the_person(kind, account):
    laptop = laptop_of(account, "keyboard-interactive", kind)
    with logins.inserted("sshd", "common-auth", "auth required pam_unix.so"):
        for _ in range(5):
            with Terminal(*laptop.command("server", "echo arrived")) as terminal:
                terminal.expect("Password: ")
                terminal.type_secret(PASSWORD)
                terminal.expect("arrived")
    assert len(decisions(account)) == 5 and refusal_reasons(account) == []
    assert len(laptop.saved_tokens()) <= 4


def test_a_damaged_file_is_named_and_the_person_is_asked(laptop):
    laptop.saved_file().write_text("{")
    with Terminal(*laptop.command("server", "echo arrived")) as terminal:
        terminal.expect(r"(?s)\.json is damaged.*password: ")
        terminal.type_secret(PASSWORD)
        terminal.expect("arrived")


def test_an_expired_unix_password_does_not_cost_the_token(laptop, account):
    run("chage", "--lastday", 0, account.name)
    assert laptop.ssh("server", "true", check=False).returncode != 0
    run("chage", "--lastday", "2020-01-01", account.name)
    laptop.ssh("server", "true")


@pytest.mark.parametrize("before", [False, True], ids=["after our module", "before it"])
def test_an_interrupted_login_that_goes_on_later_takes_nothing_from_the_next(before, laptop, account):
    with daemon.configured(""):
        with logins.gate("sshd", "common-auth", before) as gate:
            client = laptop.start("server", "true")
            gate.wait_for_login()
            client.kill()
            with pam_stack.service("sshd", "".join(f"@include common-{stage}\n" for stage in STAGES)):
                laptop.ssh("server", "true")
            gate.open()
            logins.wait_for_sshd_to_drop(account)
        laptop.ssh("server", "true")
    assert refusal_reasons(account) == []


def test_the_users_own_local_command_still_runs(laptop):
    laptop.configure("PermitLocalCommand yes\nLocalCommand echo %n $SHELL")
    assert laptop.ssh("server", "true").stdout == "server /bin/bash\n"
    assert len(laptop.saved_tokens()) == 1


@pytest.mark.parametrize("stage", STAGES)
def test_a_line_that_drops_at_any_stage_loses_nothing(stage, laptop, account):
    for _ in range(2):
        before = laptop.saved_file().read_bytes()
        with logins.gate("sshd", f"common-{stage}") as gate:
            client = laptop.start("server", "true")
            gate.wait_for_login()
            client.kill()
            gate.open()
            logins.wait_for_sshd_to_drop(account)
        assert laptop.saved_file().read_bytes() != before

    laptop.ssh("server", "true")
    assert refusal_reasons(account) == []
    assert is_good(*laptop.saved_tokens())


def test_a_login_that_the_server_took_is_not_lost_if_the_client_never_heard(laptop, account):
    (first,) = laptop.saved_tokens()
    with logins.gate("sshd", "common-account") as gate:
        client = laptop.start("server", "true")
        gate.wait_for_login()
        run("kill", "-STOP", client.pid)
        gate.open()
        wait_until(lambda: not is_good(first), "the server to spend the token")
        client.kill()
    assert len(laptop.saved_tokens()) == 2
    laptop.ssh("server", "true")
    assert refusal_reasons(account) == []


def test_more_refusals_than_an_answer_holds_tokens_lose_nothing(laptop, account):
    with pam_stack.service("sshd", "auth requisite pam_authtok.so\nauth required pam_deny.so\n"):
        for attempt in range(1, 21):
            # From one address, sshd would turn all but the first few away before they reached PAM.
            assert laptop.ssh("-b", f"127.2.0.{attempt}", "server", "true", check=False).returncode == 255
    assert len(decisions(account)) == 20 and refusal_reasons(account) == []
    laptop.ssh("server", "true")
    assert is_good(*laptop.saved_tokens())


def test_a_copy_that_is_used_elsewhere_gives_itself_away(account):
    owner, thief = Laptop(account, source="127.0.0.7"), Laptop(account, source="127.0.0.66")
    with daemon.configured("[tokens]\nrefresh_grace = 1s\n"):
        owner.save(issue_refresh(account, "ssh").token).ssh("server", "true")
        run(*thief.owner.command("mkdir", "-p", thief.state))
        run("install", "--owner", thief.owner.name, "--mode=0600", owner.saved_file(), thief.state)

        with Connection(thief.start("server", ECHO)) as shell:
            run("sleep", 1.1)
            assert owner.ssh("server", "true", check=False).returncode == 255
            shell.wait_for_drop()

    (alarm,) = (entry for entry in decisions(account) if entry.get("reason") == "token-reused")
    assert alarm["origin"] == "127.0.0.7" and "127.0.0.66" in alarm["detail"]
    assert thief.ssh("server", "true", check=False).returncode == 255
