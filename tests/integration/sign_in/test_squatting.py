"""A stranger who registers the name of a Unix account gains no way into it."""

import pytest

from harness.accounts import BOB
from harness.bus import refused

from .app import PASSWORD, outcome


@pytest.fixture(autouse=True)
def anybody_registers(service):
    service.configure(sign_in={"registration": "open"}, accounts={"allow_root": "yes"})


def secrets_of(app, name):
    return [PASSWORD, app.login(name, kind="login")["token"], app.login(name)["access_token"]]


def admitted(pam, secrets, user):
    return [pam.admits(secret, user=user, options="password") for secret in secrets]


@pytest.mark.parametrize("options", [{}, {"name": "root"}], ids=["by email", "by name"])
def test_registering_as_root_opens_no_prompt(app, pam, options):
    user = app.register("root@example.org", **options)
    assert "uid" not in user
    assert admitted(pam, secrets_of(app, user["name"]), "root") == [False] * 3
    assert admitted(pam, secrets_of(app, "alice"), "alice") == [True] * 3


def test_issuing_to_root_gives_nothing_to_whoever_registered_roots_email(service, app, pam):
    app.register("root@example.org")
    assert pam.admits(service.issue("root")["token"], user="root")
    assert admitted(pam, secrets_of(app, "root@example.org"), "root") == [False] * 3


def test_issue_does_not_bind_a_registered_name(service, app, pam):
    app.register("stranger@example.org", name="bob")
    secrets = secrets_of(app, "bob")
    with refused("NotAuthorized", "not bound"):
        service.issue("bob")
    assert admitted(pam, secrets + secrets_of(app, "bob"), "bob") == [False] * 6

    service.admin("RemoveUser", "bob")
    assert pam.admits(service.issue("bob")["token"], user="bob")
    assert admitted(pam, secrets, "bob") == [False] * 3


def test_binding_a_registered_name_first_clears_all_that_its_holder_had(service, app, pam):
    squatter = app.register("stranger@example.org", name="bob")
    service.admin("SetUser", "bob", roles="editor", allow="sudo")
    grant, secrets = app.login("bob"), secrets_of(app, "bob")

    user = service.admin("SetUser", "bob", login=True)
    assert (user["uid"], user["has_password"]) == (BOB, False)
    assert not any(user.get(key) for key in ("email", "roles", "allow"))
    assert not app.is_live(grant)
    assert {outcome(app.login, name) for name in ("bob", "stranger@example.org")} == {"InvalidCredentials"}
    assert admitted(pam, secrets, "bob") == [False] * 3
    assert pam.admits(service.issue("bob")["token"], user="bob")
    # Applications know a user by this, and would hand the newcomer what the stranger left with them.
    assert user["id"] != squatter["id"]


def test_binding_a_user_whom_an_administrator_added_keeps_the_password(service, app, pam):
    service.add_user("bob", login=False)
    assert admitted(pam, secrets_of(app, "bob"), "bob") == [False] * 3
    service.admin("SetUser", "bob", login=True)
    assert admitted(pam, secrets_of(app, "bob"), "bob") == [True] * 3


def test_registering_does_not_take_over_a_user_who_has_no_password_yet(service, app):
    service.issue("bob")
    with refused("NameTaken"):
        app.register("stranger@example.org", name="bob")
    assert not service.user("bob")["has_password"]
    app.register("stranger@example.org", name="bob2")
