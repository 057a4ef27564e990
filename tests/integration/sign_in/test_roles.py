"""Roles, and the permissions that they give."""

import pytest

from harness.bus import refused

from .jws import claims_of


@pytest.fixture(autouse=True)
def alice_edits_and_reads(service):
    service.configure(roles={"editor": "notes.read notes.write", "reader": "notes.read",
                             "owner": "notes.drop"})
    service.admin("SetUser", "alice", roles=["editor", "reader", "unlisted"])


def test_an_applications_token_carries_email_roles_and_permissions(app):
    claims = claims_of(app.login(audience="notes")["access_token"])
    assert (claims["email"], sorted(claims["roles"]), sorted(claims["permissions"])) == (
        "alice@example.org", ["editor", "reader", "unlisted"], ["notes.read", "notes.write"])


def test_a_token_for_prompts_carries_none_of_them(app):
    assert not {"email", "roles", "permissions"} & set(claims_of(app.login()["access_token"]))


def test_verify_demands_a_permission_by_its_whole_name(app):
    token = app.login(audience="notes")["access_token"]
    for permission in ("notes.drop", "notes", "notes.writer", "editor", "", "notes.read notes.drop"):
        with refused("NotAuthorized"):
            app.verify(token, permission=permission)
    app.verify(token, permission="notes.write")


def test_taking_a_role_away_takes_effect_at_the_next_verify(service, app):
    token = app.login(audience="notes")["access_token"]
    app.verify(token, permission="notes.write")
    service.admin("SetUser", "alice", remove_roles=["editor", "unlisted"])
    with refused("NotAuthorized"):
        app.verify(token, permission="notes.write")
    claims = app.verify(token, permission="notes.read")
    assert (claims["roles"], claims["permissions"]) == (["reader"], ["notes.read"])


def test_a_refreshed_token_carries_the_roles_as_they_are_now(service, app):
    grant = app.login(audience="notes")
    service.admin("SetUser", "alice", roles="owner")
    claims = claims_of(app.refresh(grant["refresh_token"])["access_token"])
    assert (claims["aud"], claims["roles"], claims["permissions"]) == ("notes", ["owner"], ["notes.drop"])
