"""A program on a pseudo-terminal, with a person at the keyboard."""

import os
import re
import select
import signal
import subprocess
import termios
import time

from .processes import PATIENCE, wait_until

PASSWORD_PROMPT = r"[Pp]assword[^\n:]*: \Z"


class Terminal:
    def __init__(self, *command, pass_fds=()):
        self.screen = ""
        self.remote = None  # Over ssh, the path of the terminal at the far end, whose echo counts.
        self._read_up_to = 0
        # Our copy of the slave keeps the master readable while login closes and reopens its own.
        self._master, self._slave = os.openpty()
        self._process = subprocess.Popen(
            ["setsid", "--ctty", *map(str, command)], stdin=self._slave, stdout=self._slave,
            stderr=self._slave, pass_fds=pass_fds, cwd="/", env={**os.environ, "TERM": "dumb"})

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.close()

    def close(self):
        if self._process.poll() is None:
            os.killpg(self._process.pid, signal.SIGKILL)
        self._process.wait()
        os.close(self._master)
        os.close(self._slave)

    def _read(self, deadline):
        """Adds to the screen. Returns False once the program has ended and has no more to show."""
        assert time.monotonic() < deadline, f"gave up waiting; the screen shows:\n{self.screen}"
        running = self._process.poll() is None
        if select.select([self._master], [], [], 0.02)[0]:
            self.screen += os.read(self._master, 65536).decode(errors="replace").replace("\r", "")
            return True
        return running

    def expect(self, pattern):
        """Waits for output that matches, after whatever was matched last."""
        deadline = time.monotonic() + PATIENCE
        while not (match := re.compile(pattern).search(self.screen, self._read_up_to)):
            assert self._read(deadline), f"it ended without showing {pattern!r}:\n{self.screen}"
        self._read_up_to = match.end()
        return match

    def wait(self):
        """Waits for the program to end, and returns its exit status."""
        deadline = time.monotonic() + PATIENCE
        while self._read(deadline):
            pass
        return self._process.returncode

    def type(self, line):
        os.write(self._master, f"{line}\n".encode())

    def _echoes(self):
        terminal = os.open(self.remote, os.O_RDONLY | os.O_NOCTTY) if self.remote else os.dup(self._master)
        try:
            return termios.tcgetattr(terminal)[3] & termios.ECHO
        finally:
            os.close(terminal)

    def type_secret(self, secret):
        # Some programs show the prompt first, and discard pending input when they turn echo off.
        wait_until(lambda: not self._echoes(), "echo to go off")
        self.type(secret)
