"""Keeps the package tests inside the container. scripts/test boots a fresh one for each file."""

import os
from pathlib import Path

import pytest

pytest.register_assert_rewrite("drivers", "support")

from drivers.accounts import Account  # noqa: E402
from support import deb  # noqa: E402


@pytest.fixture(scope="session", autouse=True)
def inside_the_container():
    if os.environ.get("AUTHTOK_CONTAINER") != "1":
        pytest.exit("these tests install packages and rewrite the PAM stack, so they run only in the "
                    "container: scripts/test packages", returncode=2)
    # Indexing the man pages would take longer than each install.
    Path("/var/lib/man-db/auto-update").unlink(missing_ok=True)


@pytest.fixture
def account():
    return Account()


@pytest.fixture
def purged_afterwards():
    yield
    deb.purge()
