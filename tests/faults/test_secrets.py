"""After every kind of token, password and second factor has been used, none is to be found."""

import base64
import os
import re
import subprocess
import tempfile
import threading
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

from drivers import daemon
from drivers.accounts import PASSWORD, Account
from drivers.cli import authtok, issue, issue_refresh
from drivers.hosts import HOSTS, LOGIN, PAMTESTER, SSH_HOSTS, SUDO
from drivers.processes import run
from drivers.sign_in import AUTHTOK_PASSWORD, add_user
from drivers.ssh_client import Laptop, successors
from trials import doors
from trials.authenticator import code_of, enrol
from trials.fresh import fresh_daemon
from trials.writes import CONFIG, ChangePassword, Ledger, every_write

PASSWORDS = ["ember&Lattice-92-fjord", "otter-Vex-19-bramble", "Nimbus-52-walnut-gate"]


def read_processes():
    for process in Path("/proc").glob("[0-9]*"):
        for name in "cmdline", "environ":
            with suppress(OSError):
                yield (process / name).read_bytes()


@contextmanager
def watching_processes():
    """Yields all the argument lists and environments that it gets to see during the block."""
    seen, done = set(), threading.Event()

    def watch():
        while not done.wait(0.002):
            seen.update(read_processes())

    watcher = threading.Thread(target=watch)
    watcher.start()
    try:
        yield seen
    finally:
        done.set()
        watcher.join()
        seen.update(read_processes())


def read_files():
    run("journalctl", "--sync")
    files = [path for folder in (daemon.STATE, "/run/authtokd", "/var/log")
             for path in Path(folder).rglob("*")]
    return {"the journal": subprocess.check_output(["journalctl", "--all", "--output=export"]),
            **{str(path): path.read_bytes() for path in files if path.is_file()
               and path.suffix != ".journal"}}


def spellings(secret):
    """With those parts of it that would be enough. A seed is given as its bytes."""
    if isinstance(secret, bytes):
        texts = base64.b32encode(secret), base64.b16encode(secret)
        return {secret, *texts, *map(bytes.lower, texts), base64.b64encode(secret)[:24],
                base64.urlsafe_b64encode(secret)[:24]}
    return {text.encode() for text in (secret, secret.removeprefix("atk-").replace("-", ""), secret[-24:])}


def find(secrets, places):
    needles = {spelling for secret in secrets for spelling in spellings(secret)}
    return {(name, needle) for name, content in places.items() for needle in needles if needle in content}


def use_at_prompts(hosts, logins):
    for host in hosts:
        account = host.new_account()
        for kind in "login", "access":
            token = issue(account, host.scope, "--kind", kind).token
            yield token
            assert host.admits(account, token)
        if host in (*SSH_HOSTS, LOGIN, SUDO):
            token = issue_refresh(account, host.scope).token
            (successor,) = successors(logins.enter_context(host.shell(account, token)).terminal.screen)
            yield from (token, successor)


def use_the_command(account):
    add_user(account)
    yield from (AUTHTOK_PASSWORD, *PASSWORDS)
    authtok("login", by=account, stdin=AUTHTOK_PASSWORD)
    yield authtok("token", by=account).stdout.strip()
    authtok("refresh", by=account)
    authtok("passwd", by=account, stdin=f"{AUTHTOK_PASSWORD}\n{PASSWORDS[0]}\n")
    for saved in (account.home / ".local/state/authtok").glob("*.json"):
        yield from re.findall(r'"((?:atr_|eyJ)[^"]+)"', saved.read_text())

    code = authtok("user", "reset", account.name).stdout.strip()
    yield code
    authtok("reset", by=account, stdin=f"{code}\n{PASSWORDS[1]}\n")
    assert authtok("login", by=account, stdin=PASSWORDS[2], check=False).returncode == 1

    laptop = Laptop(account).save(issue_refresh(account, "ssh").token)
    for _ in range(2):
        yield from laptop.saved_tokens()
        laptop.ssh("server", "true")
    yield from laptop.saved_tokens()


def use_wrongly(bus, account, other_account):
    token = issue(account, PAMTESTER.scope).token
    yield from (token, PASSWORD)
    assert not PAMTESTER.admits(other_account, token) and PAMTESTER.admits(account, PASSWORD)
    for name, password in (token, token), (PASSWORD, account.name):
        assert not bus.accepts("Auth.Login", name, password, {})
    authtok("revoke", "--token-stdin", stdin=token)
    assert authtok("verify", stdin=token, check=False).returncode == 1


def use_a_second_factor(bus, account):
    """Leaves one that is on, one that was removed, and one that was only begun."""
    add_user(account)
    seed, codes = enrol(bus, account.name, AUTHTOK_PASSWORD)
    yield from (base64.b32decode(seed), *codes)
    for code in code_of(seed, 1), codes[0]:
        assert bus.accepts("Auth.Login", account.name, AUTHTOK_PASSWORD, {"totp": code})
    doors.send_as_sshd(doors.PASSWORD, account.name, AUTHTOK_PASSWORD + codes[1])()
    for name, password, code in ((account.name, AUTHTOK_PASSWORD, codes[0]), (account.name, codes[2], ""),
                                 (account.name, AUTHTOK_PASSWORD, seed), (codes[3], AUTHTOK_PASSWORD, "")):
        assert not bus.accepts("Auth.Login", name, password, {"totp": code})

    bus.call("Admin.AddUser", "wavering", {"login": False, "password": AUTHTOK_PASSWORD})
    seed, codes = enrol(bus, "wavering", AUTHTOK_PASSWORD)
    access = bus.call("Auth.Login", "wavering", AUTHTOK_PASSWORD, {"totp": codes[0]})["access_token"]
    bus.call("Auth.DisableTotp", access, codes[1], {})
    begun = bus.call("Auth.BeginTotp", access, AUTHTOK_PASSWORD, {})["secret"]
    yield from (base64.b32decode(seed), *codes, base64.b32decode(begun))


def use_every_write(bus, chance, rounds):
    with every_write(ledger := Ledger(bus), chance) as writes:
        for write in writes * rounds:
            write.complete()
            if isinstance(write, ChangePassword):
                yield write.password
    yield from ledger.live


def test_no_secret_is_in_the_store_a_log_an_argument_list_or_an_environment(account, other_account, chance,
                                                                            sized):
    with fresh_daemon(CONFIG) as bus, ExitStack() as logins:
        with watching_processes() as processes:
            secrets = {*use_at_prompts(sized([SSH_HOSTS[1], SUDO], HOSTS), logins), *use_the_command(account),
                       *use_wrongly(bus, account, other_account), *use_a_second_factor(bus, Account()),
                       *use_every_write(bus, chance, sized(2, 50))}
        places = {**read_files(), "a process": b"\n".join(processes)}

    assert places[f"{daemon.STATE}/store.db-wal"] and b"authtok\0ssh\0server" in places["a process"]
    assert not find(secrets, places)
    print(f"{len(secrets)} secrets, in none of {sum(map(len, places.values())):,} bytes: "
          f"{len(places) - 2} files, the journal, and {len(processes)} argument lists and environments")


def test_the_search_finds_a_secret_that_is_there(account):
    in_label, in_environment, in_journal = secrets = [issue(account, "ssh").token for _ in range(3)]
    issue(account, "ssh", "--label", in_label.removeprefix("atk-").replace("-", ""))
    run("systemd-cat", stdin=in_journal)
    with subprocess.Popen(["cat"], stdin=subprocess.PIPE, env={**os.environ, "LEFT": in_environment}):
        places = {**read_files(), "a process": b"\n".join(read_processes())}

    assert {name for name, _ in find(secrets, places)} >= {"the journal", "a process",
                                                           f"{daemon.STATE}/store.db-wal"}


def test_the_search_finds_a_seed_as_text_and_as_bytes(account):
    in_label, in_file = os.urandom(20), os.urandom(20)
    issue(account, "ssh", "--label", base64.b32encode(in_label).decode())
    with tempfile.NamedTemporaryFile(dir="/var/log") as file:
        file.write(in_file)
        file.flush()
        places = read_files()

    assert (file.name, in_file) in find([in_file], places)
    assert f"{daemon.STATE}/store.db-wal" in dict(find([in_label], places))
