"""Keeps the trials inside the container, and gives them their length and their seed."""

import os
import random

import pytest

pytest.register_assert_rewrite("drivers", "trials")

from drivers.accounts import Account  # noqa: E402


@pytest.fixture(scope="session", autouse=True)
def inside_the_container():
    if os.environ.get("AUTHTOK_CONTAINER") != "1":
        pytest.exit("these trials break the machine that they run on, so they run only in the container: "
                    "scripts/faults", returncode=2)


@pytest.fixture(scope="session")
def sized():
    """Picks between the size of a trial's short form and that of its full one."""
    return lambda short, full: full if os.environ["AUTHTOK_LENGTH"] == "full" else short


@pytest.fixture
def chance(request):
    """Random numbers that depend on the seed and on the test's name alone."""
    return random.Random(f"{os.environ['AUTHTOK_SEED']} {request.node.name}")


@pytest.fixture
def account():
    return Account()


@pytest.fixture
def other_account():
    return Account()
