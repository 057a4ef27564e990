"""Register: who may, and what is kept. The mode "self" needs polkit, and is among the system tests."""

import uuid

import pytest

from harness.accounts import ALICE, BOB
from harness.bus import refused
from harness.programs import needs_root

from .app import NEW_PASSWORD, PASSWORD
from .service import DEFAULT_HASH

OPEN = {"registration": "open"}


@needs_root
def test_by_default_only_an_administrator_registers(service, app):
    with refused("NotAuthorized"):
        app.register("carol@example.org")
    assert service.user_names() == {"alice"}
    assert service.app().register("carol@example.org")["name"] == "carol@example.org"


def test_open_registration_makes_a_user_who_signs_in_and_has_no_unix_account(service, app):
    service.configure(sign_in=OPEN)
    user = app.register("carol@example.org", name="carol")
    assert (user["name"], user["email"], user["has_password"]) == ("carol", "carol@example.org", True)
    assert uuid.UUID(user["id"]).version == 7
    assert "uid" not in user
    assert app.me(app.login("carol")["access_token"]) == user


@needs_root
@pytest.mark.parametrize("mode", ["open", "self"])
def test_a_uid_alone_binds_no_unix_account_not_even_its_own(service, mode):
    service.configure(sign_in={"registration": mode})
    for uid in (ALICE, BOB):
        with refused("NotAuthorized"):
            service.app(uid).register("bob@example.org", name="bob", login=True)
    assert service.app().register("bob@example.org", name="bob", login=True)["uid"] == BOB


def test_an_email_is_taken_whatever_its_case_and_surrounding_space(service, app):
    service.configure(sign_in=OPEN)
    for email in ("alice@example.org", "Alice@EXAMPLE.org", "  alice@example.org "):
        with refused("EmailTaken"):
            app.register(email, name="carol")
    app.register("alice2@example.org", name="carol")


def test_a_name_is_taken_only_in_its_exact_spelling(service, app):
    service.configure(sign_in=OPEN)
    with refused("NameTaken"):
        app.register("carol@example.org", name="alice")
    assert app.register("carol@example.org", name="Alice")["name"] == "Alice"


def test_of_racing_registrations_of_one_email_one_succeeds(service, app):
    service.configure(sign_in=OPEN)
    replies = service.at_once([(app, "Register", "carol@example.org", PASSWORD)] * 8)
    assert sorted(outcome for outcome, _ in replies) == ["EmailTaken"] * 7 + ["ok"]
    assert service.user_names() == {"alice", "carol@example.org"}


@pytest.mark.parametrize("password, reason", [
    ("x7#kq", "shorter than 8"), ("password123", "dictionary"), ("xq7#caroline-Zw", "user name")])
def test_a_weak_password_is_rejected_with_the_reason_of_libpwquality(service, app, password, reason):
    service.configure(sign_in=OPEN)
    with refused("PasswordRejected", reason):
        app.register("carol@example.org", password, name="caroline")
    app.register("carol@example.org", name="caroline")


@pytest.mark.parametrize("wrong", [
    {"email": ""}, {"email": "carol"}, {"email": "c" * 243 + "@example.org"}, {"name": "c" * 256},
    {"name": "dave@example.org"}, {"password": (PASSWORD * 50)[:1025]}, {"roles": "admin"}],
    ids=["no email", "no domain", "long email", "long name", "another's email as name", "long password",
         "roles"])
def test_a_malformed_registration_is_refused(service, app, wrong):
    service.configure(sign_in=OPEN)
    good = {"email": "carol@example.org", "name": "carol"}
    with refused("InvalidArgument"):
        app.register(**{**good, **wrong})
    app.register(**good)


def test_a_password_is_kept_as_argon2id_at_64_mib_and_3_passes(service):
    service.configure(passwords=DEFAULT_HASH)
    service.app().register("carol@example.org", name="carol")
    assert service.stored_hash("carol").startswith("$argon2id$v=19$m=65536,t=3,p=1$")


def test_no_reply_holds_a_hash_and_no_file_holds_a_secret(service, app):
    service.configure(sign_in=OPEN)
    replies = [app.register("carol@example.org", name="carol"), first := app.login("carol")]
    hashes = [service.stored_hash("carol")]
    replies += [second := app.change_password(first["access_token"]), app.me(second["access_token"]),
                app.verify(second["access_token"]), app.sessions(second["access_token"]),
                service.user("carol"), service.admin("ListUsers"), service.admin("ListAudit")]
    hashes += [service.stored_hash("carol")]
    for part in ["argon2", *(hash.rsplit("$", 1)[1] for hash in hashes)]:
        assert part not in repr(replies)

    service.daemon.stop()
    files = [service.daemon.log_file, *service.daemon.state.iterdir()]
    written = b"".join(path.read_bytes() for path in files)
    assert b"carol@example.org" in written
    for secret in (PASSWORD, NEW_PASSWORD, second["access_token"], second["refresh_token"]):
        assert secret.encode() not in written
