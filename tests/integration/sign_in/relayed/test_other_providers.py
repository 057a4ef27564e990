"""The habits of Okta, GitLab, Authentik and Entra."""

import contextlib
import socket
from concurrent.futures import ThreadPoolExecutor
from urllib.parse import parse_qsl, urlencode, urlsplit
from urllib.request import ProxyHandler, build_opener

import pytest

from harness.bus import refused
from harness.programs import PATIENCE, wait_for
from peers.fake_providers import FakeAuthentik, FakeEntra, FakeGitLab, FakeOkta

from ..app import PASSWORD, outcome
from .flows import begin, by_browser, poll

CAROL = {"sub": "2002", "email": "carol@example.org"}


@pytest.fixture
def start(service, relay, certificate, folder):
    """Starts a provider of a class, with alice's address awaited. Its configure() is that of google."""
    def start(kind):
        def configure(provider=(), **sections):
            keys = {"preset": "none", **fake.settings(folder), **dict(provider)}
            service.configure(**{"provider google": keys}, **sections)

        fake = fakes.enter_context(contextlib.closing(kind(certificate)))
        fake.configure = configure
        configure()
        service.admin("SetUser", "alice", link="google:alice@example.org")
        return fake

    with contextlib.ExitStack() as fakes:
        yield start


@pytest.fixture
def by_command(cli, folder):
    """Runs "authtok login", and is its browser."""
    opened, browser = folder / "opened", folder / "browser"
    browser.write_text(f'#!/bin/sh\necho "$1" >{opened}.new && mv {opened}.new {opened}\n')
    browser.chmod(0o755)

    def by_command(fake, status=0):
        opened.unlink(missing_ok=True)
        with ThreadPoolExecutor() as pool:
            command = pool.submit(cli, "login", "--provider", "google", status=status,
                                  env={"BROWSER": str(browser)})
            wait_for(lambda: opened.exists() or command.done(), "the browser")
            if opened.exists():
                url = opened.read_text().strip()
                back = dict(parse_qsl(urlsplit(url).query))["redirect_uri"]
                back += "?" + urlencode(fake.authorize(url))
                with build_opener(ProxyHandler({})).open(back, timeout=PATIENCE) as page:
                    page.read()
            return command.result()

    return by_command


def by_device(app, fake):
    invitation = begin(app)
    fake.approve(invitation["user_code"])
    return poll(app, invitation)


def test_okta_says_only_at_userinfo_that_an_address_is_verified(start, app):
    okta = start(FakeOkta)
    right = okta.userinfo
    for change in ({"email_verified": False}, {"email_verified": None}, {"sub": "other"}, {"sub": None},
                   {"email": "mallory@example.org"}, {"email": None}):
        okta.userinfo = {**right, **change}
        assert outcome(by_browser, app, okta) == "LinkRequired"
    okta.userinfo = right
    assert by_browser(app, okta)["name"] == "alice"


def test_userinfo_does_not_overrule_an_id_token(start, app):
    okta = start(FakeOkta)
    assert outcome(by_browser, app, okta, {"email_verified": False}) == "LinkRequired"
    assert by_browser(app, okta, {"email_verified": True})["name"] == "alice"
    assert okta.times("/userinfo") == []


def test_okta_gets_one_client_credential_in_the_device_flow(start, app):
    okta = start(FakeOkta)
    assert by_device(app, okta)["name"] == "alice"
    assert len(okta.times("/device")) == 2

    okta.planned["/device"] = [(400, {"error": "invalid_request"})] * 2
    with refused("InvalidCredentials", "invalid_request"):
        begin(app)
    assert len(okta.times("/device")) == 4


def test_okta_gets_the_redirect_port_that_is_registered(start, app, by_command):
    okta = start(FakeOkta)
    with socket.create_server(("127.0.0.1", 0)) as other_program:
        port = other_program.getsockname()[1]
        okta.redirect_uri = f"http://127.0.0.1:{port}/callback"
        assert "invalid_request" in by_command(okta, status=1).stderr

        okta.configure({"redirect_port": port})
        assert app.client.auth("ListProviders")[0]["redirect_port"] == port
        assert f"on port {port}" in by_command(okta, status=1).stderr
    for _ in range(2):
        by_command(okta)
    assert len(okta.times("/token")) == 2


def test_a_port_or_endpoint_that_cannot_work_is_refused_in_the_configuration(service):
    for key, wrong, right in (("redirect_port", 1023, 1024), ("redirect_port", 65536, 65535),
                              ("device_endpoint", "http://example.org/d", "https://example.org/d")):
        for value, status in ((wrong, 1), (right, 0)):
            service.write_config(**{"provider google": {"client_id": "x", key: value}})
            assert service.daemon.run("--check-config").returncode == status


def test_gitlab_is_told_where_its_device_flow_starts(start, app):
    gitlab = start(FakeGitLab)
    with refused("Unavailable", "set device_endpoint"):
        begin(app)
    gitlab.configure({"device_endpoint": "http://127.0.0.1:1/device"})
    with refused("Unavailable", "not an https"):
        begin(app)
    gitlab.configure({"device_endpoint": gitlab.device_endpoint})
    assert by_device(app, gitlab)["name"] == "alice"
    assert len(gitlab.times("/device")) == 1


def test_authentiks_addresses_count_only_if_the_administrator_trusts_them(start, app):
    authentik = start(FakeAuthentik)
    with refused("LinkRequired", "no verified address"):
        by_browser(app, authentik)
    authentik.configure({"trust_unverified_email": "yes"})
    assert by_browser(app, authentik)["name"] == "alice"


def test_a_trusted_address_obeys_the_domains_and_takes_over_no_user(start, service, app):
    authentik = start(FakeAuthentik)
    authentik.configure({"trust_unverified_email": "yes", "domains": "example.org"},
                        sign_in={"registration": "provider"})
    service.add_user("bob")
    for email, expected in (("carol@example.net", "NotAuthorized"), ("bob@example.org", "LinkRequired"),
                            ("carol@example.org", "ok")):
        assert outcome(by_browser, app, authentik, {**CAROL, "email": email}) == expected


def test_entras_long_codes_and_tokens_fit_both_flows(start, app, by_command):
    entra = start(FakeEntra)
    assert outcome(by_browser, app, entra) == "LinkRequired"
    assert by_browser(app, entra, name="alice", password=PASSWORD)["name"] == "alice"
    assert by_device(app, entra)["name"] == "alice"
    by_command(entra)

    entra.code_bytes = 6200
    with refused("InvalidArgument", "longer than 8192 bytes"):
        by_browser(app, entra)


def test_a_long_access_token_reaches_userinfo(start, app):
    entra = start(FakeEntra)
    entra.configure({"trust_unverified_email": "yes"})
    assert by_browser(app, entra, {"email": None})["name"] == "alice"
