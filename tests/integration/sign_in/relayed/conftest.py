"""Adds a relay, a mail server and a provider to the running service."""

import contextlib

import pytest

from peers import mail
from peers.certificates import Certificate
from peers.fake_google import FakeGoogle

from .relay import Relay


@pytest.fixture
def relay(programs, service, folder):
    relay = Relay(programs, service.daemon, folder)
    yield relay
    relay.stop()


@pytest.fixture
def certificate(folder):
    return Certificate(folder)


@pytest.fixture
def start_mail(service, relay, certificate, folder):
    """Starts a server, and configures the service for it. Each keyword is a section, or adds to [mail]."""
    (folder / "smtp").write_text(mail.PASSWORD + "\r\n")

    def start(tls="starttls", certificate=certificate, **sections):
        server = servers.enter_context(contextlib.closing(mail.MailServer(certificate, tls)))
        service.configure(mail={**server.settings(folder / "smtp"), **sections.pop("mail", {})}, **sections)
        return server

    with contextlib.ExitStack() as servers:
        yield start


@pytest.fixture
def mailbox(start_mail):
    return start_mail()


@pytest.fixture
def google(service, relay, certificate, folder):
    """With alice's address awaited. Its configure() takes further sections, and keys of the provider's."""
    def configure(provider=(), **sections):
        service.configure(**{"provider google": {**fake.settings(folder), **dict(provider)}}, **sections)

    with contextlib.closing(FakeGoogle(certificate)) as fake:
        fake.configure = configure
        configure()
        service.admin("SetUser", "alice", link="google:Alice@example.org")
        yield fake
