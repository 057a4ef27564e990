"""Verify, of tokens that the daemon did make."""

import os

import pytest

from harness.bus import refused

from .jws import claims_of
from .service import MINUTE


def test_verify_gives_the_claims_and_the_name(app):
    token = app.login()["access_token"]
    assert app.verify(token) == {**claims_of(token), "name": "alice", "kind": "access",
                                 "second_factor": False}


def test_verify_spends_no_use(app, pam):
    token = app.login(uses=1)["access_token"]
    assert [app.verify(token)["uses_left"] for _ in range(3)] == [1, 1, 1]
    assert pam.admits(token)
    with refused("InvalidToken"):
        app.verify(token)


def test_a_demanded_audience_refuses_other_applications_tokens_and_those_for_prompts(service, app):
    for options in ({"audience": "mail"}, {}):
        with refused("InvalidToken"):
            app.verify(app.login(**options)["access_token"], audience="notes")
        assert service.reason() == "wrong-audience"
    assert app.verify(app.login(audience="notes")["access_token"], audience="notes")["aud"] == "notes"


@pytest.mark.parametrize("demand", [{"audience": "notes"}, {"permission": "notes.read"}], ids="".join)
def test_a_refresh_token_meets_no_demand(service, app, demand):
    service.configure(roles={"reader": "notes.read"})
    service.admin("SetUser", "alice", roles="reader")
    grant = app.login(audience="notes")
    with refused("InvalidToken"):
        app.verify(grant["refresh_token"], **demand)
    app.verify(grant["access_token"], **demand)


def test_a_new_issuer_ends_access_tokens_but_not_sessions(service, app):
    grant = app.login()
    service.configure(tokens={"issuer": "elsewhere"})
    with refused("InvalidToken"):
        app.verify(grant["access_token"])
    assert service.reason() == "wrong-issuer"
    assert app.verify(app.refresh(grant["refresh_token"])["access_token"])["iss"] == "elsewhere"


def test_an_expired_token_says_so_and_a_refresh_mends_it(service, app):
    grant = app.login()
    service.skip(14 * MINUTE)
    app.verify(grant["access_token"])
    service.skip(MINUTE + 5)
    for call in (app.verify, app.me, app.sessions, app.change_password):
        with refused("TokenExpired"):
            call(grant["access_token"])
    app.verify(app.refresh(grant["refresh_token"])["access_token"])


def test_skew_extends_a_token_on_the_bus_and_not_at_a_prompt(service, app, pam):
    service.configure(tokens={"clock_skew": "30s"})
    token = app.login()["access_token"]
    assert pam.admits(token)
    service.skip(15 * MINUTE)
    app.verify(token)
    assert not pam.admits(token)

    service.configure(tokens={"clock_skew": 0})
    with refused("TokenExpired"):
        app.verify(token)


def test_a_skew_over_30_seconds_stops_the_start(service):
    service.daemon.stop()
    service.write_config(tokens={"clock_skew": "31s"})
    result = service.daemon.run()
    assert result.returncode == os.EX_CONFIG and "clock_skew" in result.stderr
    service.configure(tokens={"clock_skew": "30s"})


@pytest.mark.parametrize("method", ["RevokeUserSessions", "DisableUser", "RemoveUser"])
def test_what_an_administrator_ends_is_refused_at_the_next_call(service, app, method):
    grant = app.login()
    assert app.is_live(grant)
    service.admin(method, "alice")
    assert not app.is_live(grant)
    with refused("InvalidToken"):
        app.refresh(grant["refresh_token"])


def test_deleting_the_unix_account_ends_its_issued_tokens_on_the_bus(service, app, accounts):
    grant = app.refresh(service.issue(kind="refresh")["token"])
    app.me(grant["access_token"])
    accounts.remove("alice")
    for call in (app.verify, app.me, app.sessions):
        with refused("InvalidToken"):
            call(grant["access_token"])
    with refused("InvalidToken"):
        app.refresh(grant["refresh_token"])


def test_a_session_limited_to_addresses_is_refused_from_any_other_or_none(service):
    app = service.app()
    grant = app.login(**{"from": "192.0.2.0/24"})
    for call, token in ((app.verify, grant["access_token"]), (app.refresh, grant["refresh_token"])):
        for options in ({}, {"address": "198.51.100.7"}):
            with refused("InvalidToken"):
                call(token, **options)
        call(token, address="192.0.2.7")
