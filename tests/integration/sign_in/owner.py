"""A person who runs authtok from a script or at a terminal, and has an authenticator app."""

import json
import subprocess
import time

import pexpect

from harness.programs import PATIENCE, assert_no_sanitizer_report

from .app import PASSWORD

STEP = 30


def code_of(secret, steps_ahead=0):
    command = ["oathtool", "--totp", "--base32", f"--now=@{int(time.time()) + steps_ahead * STEP}", "-"]
    return subprocess.check_output(command, input=secret, text=True).strip()


def wrong_code(secret):
    near = {code_of(secret, steps) for steps in (-1, 0, 1, 2)}
    return next(code for digit in "01234" if (code := digit * 6) not in near)


class Terminal(pexpect.spawn):
    def __init__(self, *arguments, **options):
        super().__init__(*arguments, **options)
        # The command turns the echo off before it prompts, so there is nothing to wait for.
        self.delaybeforesend, self.ptyproc.delayafterclose = None, 0.01

    def answer(self, prompt, line):
        """Gives what was shown before the prompt."""
        self.expect_exact(prompt)
        self.sendline(line)
        return self.before

    def rest(self, status=0):
        text = self.read()
        assert_no_sanitizer_report(text)
        assert self.wait() == status, text
        return text


class Owner:
    def __init__(self, cli, folder):
        self.cli, self.file = cli, folder / ".local/state/authtok/sign-in.json"
        self.secret, self.recovery_codes = None, []

    def __call__(self, *arguments, lines=(), **keywords):
        return self.cli(*arguments, stdin="".join(f"{line}\n" for line in lines), **keywords)

    def json(self, *arguments, **keywords):
        return json.loads(self(*arguments, "--json", **keywords).stdout)

    def at_terminal(self, command, columns=80, rows=40, **variables):
        """The command is a shell's, so that it can be redirected."""
        return Terminal("/bin/sh", ["-c", f"exec {self.cli.program} {command}"], dimensions=(rows, columns),
                        timeout=PATIENCE, encoding="utf-8",
                        env={**self.cli.environment, "TERM": "xterm", **variables})

    def login(self, *arguments, codes=(), **keywords):
        return self("login", "alice", *arguments, lines=[PASSWORD, *codes], **keywords)

    def enable_totp(self):
        self.secret = self.json("totp", "enable", lines=[PASSWORD])["secret"]
        self.recovery_codes = self("totp", "confirm", lines=[code_of(self.secret)]).stdout.split()

    def next_code(self):
        """Good once, since enable_totp() has used the present one."""
        return code_of(self.secret, 1)

    def saved(self):
        return json.loads(self.file.read_text())
