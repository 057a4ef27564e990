"""The daemon under ThreadSanitizer, with work for every kind of thread at once."""

import os
import signal
import time
from collections import Counter
from contextlib import closing, suppress
from pathlib import Path

from drivers import daemon, relay
from drivers.accounts import Account
from drivers.cli import authtok, issue
from drivers.logins import connect
from drivers.processes import concurrently, run
from integration.harness.bus import BusError
from peers import mail
from peers.certificates import Certificate
from trials.build import Build
from trials.doors import Bus
from trials.fresh import fresh_daemon
from trials.writes import CONFIG, Ledger, every_write

REPORTS = Path("/run/authtokd")
# Nothing listens there, and that is work enough for the threads that ask providers.
PROVIDER = "[provider absent]\nissuer = http://127.0.0.1:9\nclient_id = authtok\n"
CLEANUP = "[cleanup]\ninterval = 1s\nblacklist_interval = 1s\n"


def under_the_sanitizer(program):
    """It needs its memory at fixed addresses, which the sandbox does not let setarch ask for."""
    return daemon.unit_with(f"ExecStart=\nExecStart=setarch --addr-no-randomize {program}\n"
                            f"LockPersonality=no\nEnvironment=TSAN_OPTIONS=log_path={REPORTS}/race")


def chores(bus, mailbox):
    account = Account(password=False)
    bus.call("Admin.AddUser", "mailed", {"login": False, "email": "mailed@example.org"})

    def look():
        for command in "status", "metrics", "sessions --all-users", "user list", "keys jwks":
            authtok(*command.split())

    def reload():
        os.kill(daemon.pid(), signal.SIGHUP)
        authtok("keys", "rotate", check=False)
        time.sleep(1)

    def close_a_login():
        issued = issue(account, "ssh")
        with connect(account, issued.token) as connection:
            authtok("revoke", issued.session_id)
            connection.wait_for_drop()

    def send_mail():
        with closing(Bus()) as own:
            own.call("Auth.RequestPasswordReset", "mailed@example.org")
        mailbox.receive()

    def ask_providers():
        with closing(Bus()) as own, suppress(BusError):
            own.call("Auth.BeginProviderLogin", "absent", {})
        time.sleep(0.1)

    def guess():
        with closing(Bus()) as own:
            assert not own.accepts("Auth.Login", "mailed", "guess", {})

    return [look, reload, close_a_login, send_mail, ask_providers, guess, guess]


def test_no_two_threads_race(sized, chance):
    build = Build("threads", "-Db_sanitize=thread", "-Db_lundef=false", "-Doptimization=0", "-Dtests=false")
    build.make("authtokd/authtokd")
    done = Counter()

    def repeat(task):
        name, work = task
        while not done[name] or time.monotonic() < end:
            work()
            done[name] += 1

    def writer(write):
        # A ledger and a connection serve one thread.
        write.ledger = Ledger(write.bus)
        return write.name, write.complete

    with relay.readable_folder() as folder, closing(mail.MailServer(Certificate(folder))) as mailbox:
        (folder / "smtp").write_text(mail.PASSWORD)
        config = CONFIG + PROVIDER + CLEANUP + relay.section("mail", mailbox.settings(folder / "smtp"))
        with fresh_daemon(config) as bus, under_the_sanitizer(build.output / "authtokd/authtokd"), \
                every_write(None, chance) as writes:
            process = daemon.pid()
            assert "libtsan" in Path(f"/proc/{process}/maps").read_text()
            tasks = [*map(writer, writes), *((chore.__name__, chore) for chore in chores(bus, mailbox))]
            end = time.monotonic() + sized(3, 120)
            concurrently(repeat, tasks)
            threads = set(run("sh", "-c", f"cat /proc/{process}/task/*/comm").stdout.split())

    assert threads >= {"writer", "hasher", "reader", "mailer", "provider"}
    assert not (reports := "".join(path.read_text() for path in REPORTS.glob("race.*"))), reports
    print(", ".join(f"{name}: {count}" for name, count in done.items()))
