"""The three algorithms as PyJWT sees them, and the rotation of keys."""

import os

import jwt
import pytest

from harness.bus import refused
from harness.programs import needs_root, wait_for

from .jws import claims_of, encode, header_of

SECRET = "0123456789abcdefghijklmnopqrstuv"


def decode_offline(token, jwks, algorithm="EdDSA"):
    key, = (key for key in jwks["keys"] if key["kid"] == jwt.get_unverified_header(token)["kid"])
    return jwt.decode(token, jwt.PyJWK(key).key, algorithms=[algorithm], audience="notes", issuer="authtok")


def key_ids(app):
    return {key["kid"] for key in app.jwks()["keys"]}


def hs256(folder, secret):
    (folder / "secret").write_text(f"{secret}\n")
    return {"algorithm": "HS256", "hs256_secret_file": folder / "secret"}


@pytest.mark.parametrize("setting, algorithm", [(None, "EdDSA"), ("RS256", "RS256")])
def test_pyjwt_verifies_a_token_from_the_jwks_alone(service, app, cli, setting, algorithm):
    service.configure(keys={"algorithm": setting})
    token, other = (app.login(audience="notes")["access_token"] for _ in range(2))
    jwks = cli.json("keys", "jwks")
    assert jwks == app.jwks()
    assert all(set(key) <= {"kty", "crv", "x", "n", "e", "kid", "alg", "use"} for key in jwks["keys"])

    assert decode_offline(token, jwks, algorithm)["sub"] == app.verify(token)["sub"]
    with pytest.raises(jwt.InvalidSignatureError):
        decode_offline(token.rpartition(".")[0] + "." + other.rpartition(".")[2], jwks, algorithm)


def test_pyjwt_verifies_an_hs256_token_with_the_secret_which_is_not_published(service, app, folder):
    service.configure(keys=hs256(folder, SECRET))
    token = app.login(audience="notes")["access_token"]
    claims = jwt.decode(token, SECRET, algorithms=["HS256"], audience="notes")
    assert claims["sub"] == app.verify(token)["sub"]
    with pytest.raises(jwt.InvalidSignatureError):
        jwt.decode(token, SECRET.upper(), algorithms=["HS256"], audience="notes")

    assert header_of(token)["kid"] not in key_ids(app)
    assert encode(SECRET.encode()) not in repr([app.jwks(), service.admin("ListKeys")])


def test_an_hs256_secret_under_32_bytes_stops_the_start(service, folder):
    service.daemon.stop()
    service.write_config(keys=hs256(folder, SECRET[:31]))
    result = service.daemon.run()
    assert result.returncode == os.EX_CONFIG and "too short" in result.stderr
    assert SECRET[:31] not in result.stderr
    service.configure(keys=hs256(folder, SECRET[:32]))


def test_under_rs256_a_token_for_prompts_is_eddsa_and_fits_one(service, app, pam):
    service.configure(keys={"algorithm": "RS256"})
    token = app.login()["access_token"]
    assert header_of(token)["alg"] == "EdDSA" and len(token) <= 500
    assert pam.admits(token)


def test_tokens_outlive_a_change_of_algorithm(service, app, folder):
    old = app.login(audience="notes")
    service.configure(keys=hs256(folder, SECRET))
    assert app.is_live(old)
    assert header_of(app.refresh(old["refresh_token"])["access_token"])["alg"] == "HS256"


def test_rotation_signs_with_a_new_key_and_keeps_the_old_for_its_tokens(service, app, cli):
    old = app.login(audience="notes")["access_token"]
    cli("keys", "rotate")
    service.daemon.restart()
    new = app.login(audience="notes")["access_token"]

    keys = {key["kid"]: key for key in cli.json("keys", "list")}
    old_key, new_key = keys[header_of(old)["kid"]], keys[header_of(new)["kid"]]
    assert (old_key["signs"], new_key["signs"]) == (False, True)
    assert old_key["retires_at"] >= claims_of(old)["exp"]
    for token in (old, new):
        assert decode_offline(token, app.jwks())["jti"] == app.verify(token)["jti"]


def test_the_old_key_goes_once_its_tokens_have_expired(service, app):
    service.configure(tokens={"access_lifetime": "1s", "clock_skew": 0}, cleanup={"blacklist_interval": "1s"})
    token = app.login()["access_token"]
    service.admin("RotateKeys")
    wait_for(lambda: header_of(token)["kid"] not in service.daemon.keys.read_text(), "the old key to go")
    assert header_of(token)["kid"] not in key_ids(app)
    with refused("TokenExpired"):
        app.verify(token)


def test_dropping_the_old_key_ends_its_tokens_at_once_and_sessions_refresh(app, cli, pam):
    grant = app.login()
    assert pam.admits(grant["access_token"])
    cli("keys", "rotate", "--drop-old")
    assert header_of(grant["access_token"])["kid"] not in key_ids(app)
    with refused("InvalidToken"):
        app.verify(grant["access_token"])
    assert not pam.admits(grant["access_token"])
    assert app.is_live(app.refresh(grant["refresh_token"]))


def test_an_hs256_rotation_needs_a_new_secret(service, app, folder):
    service.configure(keys=hs256(folder, SECRET))
    old = app.login()
    with refused("InvalidArgument", "new secret"):
        service.admin("RotateKeys")
    hs256(folder, SECRET.upper())
    service.admin("RotateKeys")
    new = app.login(audience="notes")
    assert jwt.decode(new["access_token"], SECRET.upper(), algorithms=["HS256"], audience="notes")
    assert app.is_live(old)


def test_an_old_hs256_secret_can_be_dropped_after_a_start_took_up_the_new_one(service, app, folder):
    service.configure(keys=hs256(folder, SECRET))
    old = app.login(audience="notes")["access_token"]
    with refused("InvalidArgument", "new secret"):
        service.admin("RotateKeys", drop_old=True)
    service.configure(keys=hs256(folder, SECRET.upper()))
    app.verify(old)
    service.admin("RotateKeys", drop_old=True)
    with refused("InvalidToken"):
        app.verify(old)


@needs_root
def test_only_an_administrator_rotates(service, app):
    before = key_ids(app)
    with refused("NotAuthorized"):
        app.client.admin("RotateKeys", drop_old=True)
    assert key_ids(app) == before
    service.admin("RotateKeys", drop_old=True)
    assert key_ids(app).isdisjoint(before)
