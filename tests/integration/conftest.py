"""Gives each test a folder, Unix accounts, a bus and a daemon of its own."""

import contextlib
import os
import tempfile
from pathlib import Path

import pytest

pytest.register_assert_rewrite("harness")

from harness.accounts import Accounts  # noqa: E402
from harness.bus import Bus  # noqa: E402
from harness.cli import Cli  # noqa: E402
from harness.daemon import Daemon  # noqa: E402
from harness.pam import Pam  # noqa: E402
from harness.programs import Programs  # noqa: E402


@contextlib.contextmanager
def open_folder():
    """Unlike tmp_path, short enough for a socket's address, and within every uid's reach."""
    with tempfile.TemporaryDirectory(prefix="authtok-") as name:
        os.chmod(name, 0o755)
        yield Path(name)


@pytest.fixture(scope="session")
def programs():
    if "AUTHTOK_BUILD" not in os.environ:
        pytest.exit('run "meson test", or set AUTHTOK_BUILD to the build folder', returncode=2)
    os.umask(0o022)
    with open_folder() as path:
        yield Programs(Path(os.environ["AUTHTOK_BUILD"]), path)


@pytest.fixture
def folder():
    with open_folder() as path:
        yield path


@pytest.fixture
def accounts(folder, programs):
    return Accounts(folder, programs)


@pytest.fixture
def bus(folder, accounts):
    bus = Bus(folder, accounts)
    bus.start()
    yield bus
    bus.stop()


@pytest.fixture
def unstarted_daemon(folder, programs, accounts, bus):
    daemon = Daemon(folder, programs, accounts, bus)
    yield daemon
    daemon.stop()


@pytest.fixture
def daemon(unstarted_daemon):
    unstarted_daemon.start()
    return unstarted_daemon


@pytest.fixture
def cli(folder, programs, bus):
    return Cli(folder, programs, bus)


@pytest.fixture
def pam(folder, programs, accounts, unstarted_daemon):
    return Pam(folder, programs, accounts, unstarted_daemon.socket)
