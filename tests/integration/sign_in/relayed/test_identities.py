"""Which user a provider's account is."""

from harness.bus import refused

from ..app import NEW_PASSWORD, PASSWORD, WRONG, outcome
from .flows import REDIRECT, begin, by_browser, finish

CAROL = {"sub": "2002", "email": "carol@example.org"}
REGISTRATION = {"registration": "provider"}


def test_a_named_address_links_once_and_then_the_subject_counts(service, google, app):
    for claims in ({"email_verified": False}, {"email_verified": "false"}, {"email_verified": None},
                   {"email": "al\N{LATIN SMALL LETTER DOTLESS I}ce@example.org"}):
        assert outcome(by_browser, app, google, claims) == "LinkRequired"
    assert service.user()["identities"][0]["awaited"]

    assert by_browser(app, google)["name"] == "alice"
    assert service.user()["identities"] == [{"issuer": google.issuer, "provider": "google", "subject": "1001",
                                             "email": "alice@example.org", "awaited": False}]
    assert service.user()["email_verified"]
    assert by_browser(app, google, {"email": "renamed@example.org"})["name"] == "alice"
    assert outcome(by_browser, app, google, {"sub": "next owner"}) == "LinkRequired"

    service.admin("SetUser", "alice", unlink="google")
    assert outcome(by_browser, app, google) == "LinkRequired"


def test_an_equal_email_takes_over_nobody_and_linking_takes_the_password(service, google, app):
    google.configure(sign_in=REGISTRATION)
    service.admin("SetUser", "alice", unlink="google")
    invitation = begin(app, redirect_uri=REDIRECT)
    answer = google.authorize(invitation["url"])

    with refused("LinkRequired", "alice@example.org at google"):
        finish(app, invitation, **answer)
    assert outcome(finish, app, invitation, **answer, password=WRONG) == "InvalidCredentials"
    assert outcome(finish, app, invitation, **answer, name="alice") == "InvalidArgument"
    assert "identities" not in service.user()

    assert finish(app, invitation, **answer, password=PASSWORD)["name"] == "alice"
    assert by_browser(app, google)["name"] == "alice"
    assert service.user_names() == {"alice"}

    service.add_user("bob")
    with refused("NotAuthorized", "another user"):
        by_browser(app, google, name="bob", password=PASSWORD)


def test_a_new_password_ends_only_the_links_that_a_password_made(service, google, app):
    service.add_user("bob")
    by_browser(app, google)
    by_browser(app, google, CAROL, name="bob", password=PASSWORD)
    for name in ("alice", "bob"):
        app.reset(service.admin("MakeResetCode", name)["code"], NEW_PASSWORD)
    assert [outcome(by_browser, app, google, claims) for claims in ({}, CAROL)] == ["ok", "LinkRequired"]

    grant = by_browser(app, google, CAROL, name="bob", password=NEW_PASSWORD)
    app.change_password(grant["access_token"], NEW_PASSWORD, WRONG)
    assert outcome(by_browser, app, google, CAROL) == "LinkRequired"


def test_a_password_does_not_displace_or_weaken_an_administrators_link(service, google, app):
    by_browser(app, google)
    with refused("NotAuthorized", "takes an administrator"):
        by_browser(app, google, CAROL, name="alice", password=PASSWORD)
    by_browser(app, google, password=PASSWORD)
    service.admin("SetUser", "alice", password=NEW_PASSWORD)
    assert outcome(by_browser, app, google) == "ok"


def test_a_private_account_under_a_workspace_address_claims_nothing(service, google, app):
    google.configure({"domains": "example.org"})
    assert outcome(by_browser, app, google, {"hd": None, "sub": "former employee"}) == "NotAuthorized"
    assert by_browser(app, google)["name"] == "alice"

    service.admin("AddUser", "bob", link="google:bob@gmail.com")
    assert by_browser(app, google, {"sub": "2", "hd": None, "email": "bob@gmail.com"})["name"] == "bob"


def test_an_address_that_is_linked_already_cannot_be_named_for_another(service, google, app):
    google.configure(sign_in=REGISTRATION)
    by_browser(app, google, CAROL)
    with refused("NotAuthorized", 'another user, "carol@example.org"'):
        service.admin("AddUser", "bob", link="google:Carol@example.org")


def test_a_user_is_made_only_if_registration_and_the_domain_permit(service, google, app):
    assert outcome(by_browser, app, google, CAROL) == "LinkRequired"
    google.configure({"domains": "example.net, Example.org"}, sign_in=REGISTRATION)
    for domain in (None, "example.com", "evil-example.org"):
        assert outcome(by_browser, app, google, {**CAROL, "hd": domain}) == "NotAuthorized"
        assert outcome(by_browser, app, google, {**CAROL, "hd": domain}, name="alice",
                       password=PASSWORD) == "NotAuthorized"

    user = app.me(by_browser(app, google, CAROL)["access_token"])
    assert (user["name"], user["email_verified"], user["has_password"]) == ("carol@example.org", True, False)


def test_an_address_that_is_not_verified_is_not_taken(service, google, app):
    google.configure(sign_in=REGISTRATION)
    user = app.me(by_browser(app, google, {**CAROL, "email_verified": False})["access_token"])
    assert (user["name"], user.get("email")) == ("google:2002", None)


def test_userinfo_gives_the_email_only_for_the_same_subject(google, app):
    for subject, expected in (("other", "LinkRequired"), ("1001", "ok")):
        google.planned["/userinfo"] = [(200, {"sub": subject, "email": "alice@example.org",
                                              "email_verified": True})]
        assert outcome(by_browser, app, google, {"email": None}) == expected


def test_an_identity_never_binds_itself_and_binding_clears_it(service, google, app, accounts, pam):
    google.configure(sign_in=REGISTRATION)
    accounts.add("carol@example.org", 61005)
    token = by_browser(app, google, CAROL, kind="login")["token"]
    assert not pam.admits(token, user="carol@example.org")
    assert service.reason() == "not-bound"

    service.admin("SetUser", "carol@example.org", login=True)
    assert outcome(by_browser, app, google, CAROL) == "LinkRequired"


def test_a_disabled_user_is_refused(service, google, app):
    by_browser(app, google)
    service.admin("DisableUser", "alice")
    assert outcome(by_browser, app, google) == "InvalidCredentials"
    assert service.reason() == "user-disabled"


def test_an_administrators_link_is_checked_and_shown(service, google, cli):
    service.add_user("bob")
    for link, status, saying in (("google", 2, "PROVIDER:ADDRESS"),
                                 ("gogle:bob@example.org", 2, "no section"),
                                 ("google:alice@example.org", 1, "another user")):
        assert saying in cli("user", "set", "bob", "--link", link, status=status).stderr
    assert "no link" in cli("user", "set", "bob", "--unlink", "google", status=2).stderr
    assert "google:Alice@example.org (awaited)" in cli("user", "show", "alice").stdout
