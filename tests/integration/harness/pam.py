"""The real module under the real libpam, in pam-host."""

import contextlib
import json
import select
import subprocess
from types import SimpleNamespace

from .programs import PATIENCE

SUCCESS, PERM_DENIED, AUTH_ERR, AUTHINFO_UNAVAIL, SESSION_ERR, CONV_ERR = 0, 6, 7, 9, 14, 19

TOKENS_ONLY = "auth required {authtok}\naccount required {authtok}\nsession required {authtok}\n"


class Transaction:
    def __init__(self, process):
        self.process = process

    def call(self, name, *answers, value=None):
        """Gives result, prompts, log and session_id. No call may leave a trace in its host."""
        print(json.dumps({"call": name, "answers": answers, "value": value}), file=self.process.stdin,
              flush=True)
        assert select.select([self.process.stdout], [], [], PATIENCE)[0], f"{name} hangs"
        report = SimpleNamespace(**json.loads(self.process.stdout.readline()))
        assert report.after == report.before
        return report


class Pam:
    def __init__(self, folder, programs, accounts, socket):
        self.folder = folder / "pam.d"
        self.programs, self.accounts, self.socket = programs, accounts, socket
        self.folder.mkdir()
        (self.folder / "other").touch()

    def module(self, options):
        return f"{self.programs.module} socket={self.socket} daemon_user={self.accounts.own_name} {options}"

    @contextlib.contextmanager
    def start(self, user="alice", service="sshd", stack=TOKENS_ONLY, options="", uid=None):
        """In the stack, {authtok} and {probe} stand for the two modules."""
        text = stack.format(authtok=self.module(options), probe=self.programs.pam_probe)
        (self.folder / service).write_text(text)
        with subprocess.Popen([self.programs.pam_host, self.folder, service, user], user=uid, text=True,
                              env=self.accounts.environment(), stdin=subprocess.PIPE, stdout=subprocess.PIPE,
                              stderr=subprocess.PIPE) as process:
            try:
                yield Transaction(process)
                assert process.communicate(timeout=PATIENCE) == ("", "")
                assert process.returncode == 0
            finally:
                process.kill()

    def authenticate(self, *answers, rhost=None, **keywords):
        with self.start(**keywords) as transaction:
            if rhost:
                transaction.call("rhost", value=rhost)
            return transaction.call("authenticate", *answers)

    def admits(self, token, **keywords):
        """True or False, and a failure if the daemon could not decide."""
        report = self.authenticate(token, **keywords)
        assert report.result in (SUCCESS, AUTH_ERR), report.log
        return report.result == SUCCESS
