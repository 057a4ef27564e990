"""A shell on a pseudo-terminal, and the text that a person would see on it."""

import os
import pty
import re
import select
import termios
import time

COLUMNS = 80
PATIENCE_SECONDS = 60
ESCAPE_SEQUENCE = re.compile(r"\x1b\[[0-9;?]*[A-Za-z]|\x1b\][^\x07\x1b]*(?:\x07|\x1b\\)|\r")


class Terminal:
    def __init__(self, prompt: str) -> None:
        self.prompt = prompt
        self._output = b""
        pid, self._master = pty.fork()
        if pid == 0:
            termios.tcsetwinsize(0, (50, COLUMNS))
            os.execve("/bin/bash", ["bash", "--norc", "--noediting"],
                      {"PATH": os.environ["PATH"], "HOME": "/root", "PS1": prompt, "TERM": "xterm",
                       "LANG": "C.UTF-8", "PAGER": "cat", "NO_COLOR": "1"})
        self.wait_for(prompt)

    @property
    def text(self) -> str:
        return ESCAPE_SEQUENCE.sub("", self._output.decode(errors="replace"))

    def wait_for(self, prompt: str) -> None:
        """Reads until the last line is this prompt, and there is new output."""
        deadline = time.monotonic() + PATIENCE_SECONDS
        while select.select([self._master], [], [], max(0, deadline - time.monotonic()))[0]:
            self._output += os.read(self._master, 65536)
            if self.text.rpartition("\n")[2] == prompt:
                return
        raise SystemExit(f"gave up waiting for {prompt!r}; the terminal shows:\n{self.text}")

    def type(self, line: str, until: str) -> None:
        os.write(self._master, f"{line}\n".encode())
        self.wait_for(until)

    def run(self, command: str, status: int = 0) -> str:
        """Returns the command with what it printed. Another exit status than the expected one is fatal."""
        start = len(self.text) - len(self.prompt)
        self.type(command, until=self.prompt)
        shown, output = self.text[start:-len(self.prompt)], self._output

        self.type("echo $?", until=self.prompt)
        if self.text.splitlines()[-2] != str(status):
            raise SystemExit(f"expected exit status {status}; the terminal shows:\n{self.text}")
        self._output = output
        return shown


def rows(text: str) -> list[str]:
    """Breaks long lines where the terminal does."""
    return [line[start:start + COLUMNS].rstrip()
            for line in text.splitlines() for start in range(0, len(line) or 1, COLUMNS)]
