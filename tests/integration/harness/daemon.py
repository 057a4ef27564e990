"""The real authtokd."""

import contextlib
import os
import signal
import sqlite3
import subprocess
from hashlib import sha256

from .programs import PATIENCE, assert_no_sanitizer_report, wait_for


class Daemon:
    def __init__(self, folder, programs, accounts, bus):
        self.state, self.socket = folder / "state", folder / "pam.sock"
        self.relay_socket = folder / "relay.sock"
        self.store, self.keys = self.state / "store.db", self.state / "keys.json"
        self.config, self.log_file = folder / "authtokd.conf", folder / "authtokd.log"
        self.command = [programs.daemon, "--config", self.config, "--state-dir", self.state,
                        "--deleted-dir", accounts.marks, "--socket", self.socket,
                        "--relay", self.relay_socket]
        self.environment = accounts.environment(DBUS_SYSTEM_BUS_ADDRESS=bus.address)
        self.bus = bus
        self.process = None
        self.state.mkdir(0o700)
        self.config.touch()
        self.log_file.touch()

    @property
    def log(self):
        return self.log_file.read_text()

    def start(self, config=None):
        if config is not None:
            self.config.write_text(config)
        with self.log_file.open("a") as log:
            self.process = subprocess.Popen(self.command, env=self.environment, stdout=log, stderr=log)
        self.wait_until_on_the_bus()

    def wait_until_on_the_bus(self):
        wait_for(lambda: self.process.poll() is not None or self.bus.client().daemon_answers(), "authtokd")
        assert self.process.poll() is None, self.log

    def stop(self):
        """Every test ends with this, so every test shows a clean exit."""
        if self.process:
            self.process.terminate()
            try:
                assert self.process.wait(PATIENCE) == 0, self.log
            finally:
                self.kill()
        assert_no_sanitizer_report(self.log)

    def kill(self):
        self.process.kill()
        self.process.wait()
        self.process = None

    def restart(self, config=None):
        self.stop()
        self.start(config)

    @contextlib.contextmanager
    def frozen(self):
        self.process.send_signal(signal.SIGSTOP)
        os.waitpid(self.process.pid, os.WUNTRACED)
        try:
            yield
        finally:
            self.process.send_signal(signal.SIGCONT)

    def run(self, *arguments):
        """For a run that is expected to end by itself."""
        result = subprocess.run([*self.command, *arguments], env=self.environment, capture_output=True,
                                text=True, timeout=PATIENCE)
        assert_no_sanitizer_report(result.stderr)
        return result

    def sql(self, statement):
        with contextlib.closing(sqlite3.connect(self.store, isolation_level=None)) as connection:
            return connection.execute(statement).fetchall()

    def holds_live(self, token):
        digest = sha256(token.encode()).hexdigest()
        return self.sql(f"SELECT retired_at FROM tokens WHERE digest = x'{digest}'") == [(0,)]

    @contextlib.contextmanager
    def store_locked(self):
        with contextlib.closing(sqlite3.connect(self.store, isolation_level=None)) as connection:
            connection.execute("BEGIN IMMEDIATE")
            yield connection

    def admin(self, method, *strings, **options):
        return self.bus.client().admin(method, *strings, **options)

    def issue(self, user="alice", **options):
        return self.admin("Issue", user, **options)

    def verify(self, token, **options):
        return self.bus.client().auth("Verify", token, **options)

    def session_ids(self):
        return {session["session_id"] for session in self.admin("ListSessions", all_users=True)}

    def last_audit(self):
        return self.admin("ListAudit", limit=1)[0]
