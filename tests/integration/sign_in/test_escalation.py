"""No token leads to one with more scope, more uses or a later deadline."""

import pytest

from harness.accounts import ALICE
from harness.bus import refused
from harness.programs import needs_root

from .app import NEW_PASSWORD, PASSWORD
from .service import DAY, HOUR, MINUTE

TERMS = ("scope", "uses_left", "expires_at", "audience")


def terms(session):
    return {key: session.get(key) for key in TERMS}


@pytest.mark.parametrize("scope", ["su", "sudo", "polkit", "sudo-i", "ssh,sudo", "cron"])
def test_signing_in_gives_an_unusual_scope_only_where_it_was_allowed_and_asked_for(service, app, scope):
    with refused("NotAuthorized", "--allow"):
        app.login(scope=scope)
    service.admin("SetUser", "alice", allow=scope)
    assert app.login(scope=scope)["scope"].split() == scope.split(",")
    assert app.login()["scope"] == "ssh console desktop"


def test_taking_an_allowance_back_closes_the_prompt_to_tokens_that_have_it(service, app, pam):
    service.admin("SetUser", "alice", allow="sudo")
    token = app.login(scope="sudo")["access_token"]
    assert pam.admits(token, service="sudo")
    service.admin("SetUser", "alice", allow="")
    assert not pam.admits(token, service="sudo")


def test_a_token_that_never_rotates_gets_no_more_time_than_one_that_does(app):
    assert app.login(kind="access", ttl=30 * DAY)["expires_in"] == 15 * MINUTE
    assert app.login(kind="login", ttl=30 * DAY)["expires_in"] == 7 * DAY


def test_refresh_takes_no_new_terms(service, app):
    token = service.issue(kind="refresh", scope="ssh", uses=1, ttl=HOUR)["token"]
    for option, value in {"scope": "sudo", "uses": 9, "ttl": DAY, "audience": "notes", "kind": "login",
                          "from": "0.0.0.0/0"}.items():
        with refused("InvalidArgument", option):
            app.refresh(token, **{option: value})
    assert app.refresh(token)["scope"] == "ssh"


def test_refreshes_retries_and_password_changes_keep_the_terms(service, app, pam):
    service.configure(tokens={"refresh_grace": "5min"})
    issued = service.issue(kind="refresh", scope="ssh", uses=3, ttl=HOUR)
    grant = app.refresh(issued["token"])
    assert pam.admits(grant["access_token"])

    def retry(grant):
        app.refresh(grant["refresh_token"])
        return app.refresh(grant["refresh_token"])

    def change(grant):
        return app.change_password(grant["access_token"])

    for step in (retry, change, retry, lambda grant: app.refresh(grant["refresh_token"])):
        grant = step(grant)
        assert terms(service.session(grant)) == {**terms(issued), "uses_left": 2}
    assert not pam.admits(grant["access_token"], service="login")
    assert [pam.admits(grant["access_token"]) for _ in range(3)] == [True, True, False]


def test_a_used_up_session_neither_refreshes_nor_changes_the_password(app, pam):
    spent, unspent = app.login(uses=1), app.login(uses=1)
    assert pam.admits(spent["access_token"])
    with refused("InvalidToken"):
        app.refresh(spent["refresh_token"])
    with refused("InvalidToken"):
        app.change_password(spent["access_token"])
    app.change_password(app.refresh(unspent["refresh_token"])["access_token"])


def test_a_password_change_keeps_only_the_scope_that_login_would_give(service, app):
    issued = service.issue(kind="access", scope="ssh,su,sudo")
    service.admin("SetUser", "alice", allow="su,polkit")
    assert app.change_password(issued["token"])["scope"] == "ssh su"


def test_a_password_change_gives_an_access_token_no_later_deadline(service, app):
    issued = service.issue(kind="access", ttl=5 * MINUTE)
    grant = app.change_password(issued["token"])
    assert service.session(grant)["expires_at"] == issued["expires_at"]
    service.skip(5 * MINUTE)
    with refused("TokenExpired"):
        app.refresh(grant["refresh_token"])


def test_no_token_that_descends_from_an_applications_opens_a_prompt(service, app, pam):
    grant = app.login(audience="notes", scope="ssh")
    for step in (lambda: grant, lambda: app.refresh(grant["refresh_token"]),
                 lambda: app.change_password(grant["access_token"])):
        grant = step()
        for kind in ("access_token", "refresh_token"):
            assert not pam.admits(grant[kind])
            assert service.reason() == "wrong-audience"
    assert pam.admits(app.login(password=NEW_PASSWORD, scope="ssh")["access_token"])


def test_a_token_is_no_password(service, app):
    for kind in ("login", "access", "refresh"):
        with refused("InvalidCredentials"):
            app.login(password=service.issue(kind=kind)["token"])
    app.login()


@needs_root
@pytest.mark.parametrize("method, options", [
    ("Issue", {}), ("SetUser", {"password": NEW_PASSWORD}), ("SetUser", {"email": "new@example.org"}),
    ("SetUser", {"allow": "sudo"}), ("SetUser", {"roles": "owner"}), ("UnlockUser", {})],
    ids=["token", "password", "email", "scope", "role", "unlock"])
def test_the_uid_that_a_token_gives_changes_nothing_about_its_user(service, method, options):
    before = service.user()
    with refused("NotAuthorized"):
        service.app(ALICE).client.admin(method, "alice", **options)
    assert service.user() == before
    service.app(ALICE).login(password=PASSWORD)
    service.admin(method, "alice", **options)
