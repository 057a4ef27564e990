"""A whole login, with each allocation failing in turn: in the host, and in the daemon.

Leaks and memory errors show in the sanitized tier, as an exit status that none of these accepts.
pam_start() is left out: without memory, libpam's own reader of the configuration leaks and crashes.
"""

import itertools
import mmap
import re
import subprocess
from subprocess import PIPE

import pytest

from harness.pam import TOKENS_ONLY
from harness.programs import PATIENCE

PASSWORD = "tundra-Mosaic-47-quill"
STACK = TOKENS_ONLY + "account required pam_permit.so\nsession required pam_permit.so\n"
CONFIG = "[passwords]\nhash_memory_mib = 1\nhash_passes = 1\nlockout_failures = 0\n[limits]\nfailures = 0\n"


class Scarcity:
    def __init__(self, folder, programs, daemon, pam, side):
        self.programs, self.pam, self.host_environment = programs, pam, dict(daemon.environment)
        path = folder / "countdown"
        path.write_bytes(bytes(4))
        with path.open("r+b") as file:
            self.countdown = memoryview(mmap.mmap(file.fileno(), 4)).cast("i")

        environment = self.host_environment if side == "host" else daemon.environment
        environment.update(SCARCE_MEMORY=str(path),
                           LD_PRELOAD=f"{programs.scarce_memory} {environment['LD_PRELOAD']}",
                           ASAN_OPTIONS=f"{environment['ASAN_OPTIONS']}:verify_asan_link_order=0")
        if side == "daemon":
            self.host_environment["ASAN_OPTIONS"] += ":detect_leaks=0"  # It takes most of the time.
        (pam.folder / "sshd").write_text(STACK.format(authtok=pam.module("password")))
        daemon.start(CONFIG)

    def log_in(self, secret, user="alice", failing=0):
        """Returns whether it got in, and what it was told."""
        with subprocess.Popen([self.programs.pam_login, self.pam.folder, user], env=self.host_environment,
                              text=True, stdin=PIPE, stdout=PIPE, stderr=PIPE) as host:
            host.stdout.readline()
            self.countdown[0] = failing
            try:
                told, errors = host.communicate(secret, timeout=PATIENCE)
            finally:
                host.kill()
            self.reached, self.countdown[0] = self.countdown[0] == 0, 0
        assert (host.returncode, errors) in [(0, ""), (1, "")], f"at allocation {failing}:\n{errors}"
        return host.returncode == 0, told

    def each_allocation(self):
        """Counts up, until a login ends without reaching the allocation that was to fail."""
        for number in itertools.count(1):
            yield number
            if not self.reached:
                assert number > 1, "no allocation was seen"
                return


@pytest.fixture(params=["host", "daemon"])
def scarcity(request, folder, programs, unstarted_daemon, pam):
    return Scarcity(folder, programs, unstarted_daemon, pam, request.param)


@pytest.mark.parametrize("wrong", ["revoked", "another's", "password"])
def test_what_is_refused_is_refused_whichever_allocation_fails(scarcity, unstarted_daemon, wrong):
    unstarted_daemon.admin("AddUser", "alice", password=PASSWORD)
    issued = unstarted_daemon.issue("bob" if wrong == "another's" else "alice", kind="access")
    assert scarcity.log_in(issued["token"], issued["user"])[0] and scarcity.log_in(PASSWORD)[0]
    if wrong == "revoked":
        unstarted_daemon.admin("RevokeSession", issued["session_id"])

    for number in scarcity.each_allocation():
        assert not scarcity.log_in("a guess" if wrong == "password" else issued["token"], failing=number)[0]


def test_no_login_gets_in_without_costing_a_use(scarcity, unstarted_daemon):
    token, outcomes = unstarted_daemon.issue(kind="access", uses=10000)["token"], []

    for number in scarcity.each_allocation():
        ((before,),) = unstarted_daemon.sql("SELECT uses_left FROM sessions")
        outcomes.append(scarcity.log_in(token, failing=number)[0])
        assert not outcomes[-1] or unstarted_daemon.sql("SELECT uses_left FROM sessions") == [(before - 1,)]
    assert outcomes[-1] and not all(outcomes)


def test_a_rotation_neither_strands_its_user_nor_leaves_the_token_unspent(scarcity, unstarted_daemon):
    token, outcomes = unstarted_daemon.issue(kind="refresh")["token"], []

    for number in scarcity.each_allocation():
        got_in, told = scarcity.log_in(token, failing=number)
        outcomes.append(got_in)
        if got_in:
            assert not unstarted_daemon.holds_live(token)
        if not unstarted_daemon.holds_live(token):
            token = re.search(r"atr_[\w-]{43}", told)[0]
        assert unstarted_daemon.holds_live(token)
    assert outcomes[-1] and not all(outcomes)
