"""Gives each test a running service in which alice has a password, and an application that calls it."""

import os

import pytest

pytest.register_assert_rewrite("sign_in.app", "sign_in.service")

from .service import NOTES, Service  # noqa: E402


@pytest.fixture
def service(unstarted_daemon, accounts, bus):
    accounts.add("notes", NOTES)
    service = Service(unstarted_daemon, bus)
    service.configure()
    service.add_user("alice")
    return service


@pytest.fixture
def app(service):
    """It has no privilege, unless the tests cannot act as a second uid."""
    return service.app(NOTES if os.geteuid() == 0 else None)
