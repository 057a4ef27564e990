"""Keeps the system tests inside the container, and gives them what most of them need."""

import os

import pytest

pytest.register_assert_rewrite("drivers")

from drivers.accounts import Account  # noqa: E402
from drivers.guests import Guest  # noqa: E402


@pytest.fixture(scope="session", autouse=True)
def inside_the_container():
    if os.environ.get("AUTHTOK_CONTAINER") != "1":
        pytest.exit("these tests add accounts and rewrite the PAM stack, so they run only in the container:\n"
                    "scripts/container run /usr/bin/python3 -m pytest -p no:cacheprovider /src/tests/system",
                    returncode=2)


@pytest.fixture
def account():
    return Account()


@pytest.fixture
def other_account():
    return Account()


@pytest.fixture
def guest():
    return Guest()
