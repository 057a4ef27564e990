"""The programs under test, and what all their processes have in common."""

import contextlib
import os
import re
import shutil
import subprocess
import time
from pathlib import Path

import pytest

SOURCE = Path(__file__).resolve().parents[3]
PATIENCE = 20  # In seconds. Only a test that fails waits this long.

needs_root = pytest.mark.skipif(os.geteuid() != 0, reason="acting as a second uid needs root")


class Programs:
    """Copies of what was built, since another uid may be unable to reach the build folder."""

    def __init__(self, build, folder):
        def copy(name):
            return Path(shutil.copy(build / name, folder))

        self.daemon = copy("authtokd/authtokd")
        self.relay = copy("authtok-relay/authtok-relay")
        self.cli = copy("authtok/authtok")
        self.module = copy("pam_authtok/pam_authtok.so")
        self.pam_host = copy("tests/integration/pam-host")
        self.pam_login = copy("tests/integration/pam-login")
        self.scarce_memory = copy("tests/integration/libscarce-memory.so")
        self.pam_probe = copy("tests/integration/pam_probe.so")
        for path in folder.iterdir():
            path.chmod(0o755)

        libraries = subprocess.check_output(["ldd", self.daemon], text=True)
        # ASan has to come before anything else that is preloaded.
        self.sanitizer_runtime = re.findall(r"=> (\S*libasan\S*)", libraries)


def environment(**variables):
    return {"PATH": os.defpath, "TZ": "UTC", "ASAN_OPTIONS": "exitcode=99",
            "UBSAN_OPTIONS": "halt_on_error=1:print_stacktrace=1:exitcode=99", **variables}


def assert_no_sanitizer_report(output):
    assert not re.search("Sanitizer|runtime error:", output), output


def wait_for(condition, what):
    deadline = time.monotonic() + PATIENCE
    while not (result := condition()):
        assert time.monotonic() < deadline, f"gave up waiting for {what}"
        time.sleep(0.003)
    return result


@contextlib.contextmanager
def acting_as(uid):
    """A socket that connects or listens in here has this uid. None changes nothing."""
    own = os.geteuid()
    os.seteuid(own if uid is None else uid)
    try:
        yield
    finally:
        os.seteuid(own)
