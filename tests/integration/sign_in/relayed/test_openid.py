"""What the daemon believes of a provider, and what it does when one misbehaves."""

import json
import time

import jwt
from cryptography.hazmat.primitives.asymmetric import ec, ed25519

from harness.bus import refused
from harness.programs import needs_root, wait_for
from peers.fake_google import ENDLESS, HANG, base64url, rsa_jwk, rsa_key

from ..app import outcome
from .flows import REDIRECT, begin, by_browser, finish, poll


def test_the_code_flow_gives_an_ordinary_grant(service, google, app):
    grant = by_browser(app, google, audience="notes", label="web")
    assert app.verify(grant["access_token"], audience="notes")["name"] == "alice"
    assert service.session(grant)["signed_in"]
    assert app.is_live(app.refresh(grant["refresh_token"]))
    assert by_browser(app, google, {"iss": google.issuer, "email_verified": True})["name"] == "alice"
    with refused("NotAuthorized"):
        by_browser(app, google, scope="sudo")


def test_an_id_token_with_one_wrong_claim_is_refused(service, google, app):
    now = int(time.time())
    for claims, saying in [
        ({"iss": "https://accounts.example.net"}, "issuer"), ({"iss": None}, "issuer"),
        ({"aud": "device-client"}, "client"), ({"aud": None}, "client"), ({"azp": "other"}, "client"),
        ({"aud": ["desktop-client", "other"], "azp": None}, "client"),
        ({"exp": now - 60}, "expired"), ({"exp": None}, "expired"), ({"exp": str(now + 99)}, "expired"),
        ({"nbf": now + 600}, "not valid yet"), ({"nonce": "other"}, "nonce"), ({"nonce": None}, "nonce"),
        ({"sub": None}, "subject"), ({"sub": "x" * 256}, "subject"), ({"sub": "a\nb"}, "subject"),
    ]:
        with refused("InvalidToken", saying):
            by_browser(app, google, claims)
        assert service.reason() == "bad-id-token"
    assert by_browser(app, google, {"aud": ["desktop-client", "other"]})["name"] == "alice"


def test_an_id_token_that_the_providers_keys_did_not_sign_is_refused(google, app):
    right, weak = google.sign, rsa_key("weak", 1024)
    google.keys += [rsa_jwk(weak, "weak"), {"kty": "oct", "kid": "shared", "k": base64url(b"k" * 32)},
                    {**rsa_jwk(rsa_key("second"), "for-encryption"), "use": "enc"}]
    for google.sign in [
        lambda claims: jwt.encode(claims, rsa_key("second"), "RS256", {"kid": "first"}),
        lambda claims: jwt.encode(claims, rsa_key("second"), "RS256", {"kid": "for-encryption"}),
        lambda claims: jwt.encode(claims, weak, "RS256", {"kid": "weak"}),
        lambda claims: jwt.encode(claims, None, "none", {"kid": "first"}),
        lambda claims: jwt.encode(claims, b"k" * 32, "HS256", {"kid": "shared"}),
        lambda claims: jwt.encode(claims, google.keys[0]["n"], "HS256", {"kid": "first"}),
        lambda claims: None,
    ]:
        assert outcome(by_browser, app, google) == "InvalidToken"
    google.sign = right
    assert outcome(by_browser, app, google) == "ok"


def test_es256_and_eddsa_are_taken(google, app):
    curve, edwards = ec.generate_private_key(ec.SECP256R1()), ed25519.Ed25519PrivateKey.generate()
    point = curve.public_key().public_numbers()
    google.keys = [json.loads(jwt.algorithms.OKPAlgorithm.to_jwk(edwards.public_key())),
                   {"kty": "EC", "crv": "P-256", "x": base64url(point.x.to_bytes(32, "big")),
                    "y": base64url(point.y.to_bytes(32, "big"))}]
    for key, algorithm, expected in [
            (curve, "ES256", "ok"), (ec.generate_private_key(ec.SECP256R1()), "ES256", "InvalidToken"),
            (edwards, "EdDSA", "ok"), (ed25519.Ed25519PrivateKey.generate(), "EdDSA", "InvalidToken")]:
        google.sign = lambda claims: jwt.encode(claims, key, algorithm)
        assert outcome(by_browser, app, google) == expected


def test_keys_are_kept_as_long_as_allowed_and_fetched_for_a_new_kid(google, app):
    def fetches():
        by_browser(app, google)
        return len(google.times("/certs"))

    assert [fetches(), fetches()] == [1, 1]
    old = google.sign
    google.use_key("second")
    google.cache_control = "no-cache"
    assert [fetches(), fetches()] == [2, 3]
    google.sign = old
    assert outcome(by_browser, app, google) == "InvalidToken"


def test_an_answer_must_be_to_this_attempt_and_works_once(service, google, app):
    own, other = (begin(app, redirect_uri=REDIRECT) for _ in range(2))
    answer, others = google.authorize(own["url"]), google.authorize(other["url"])
    for wrong in (others, {"code": answer["code"]}, {**answer, "iss": "https://evil.example"}):
        assert outcome(finish, app, own, **wrong) == "InvalidToken"
        assert service.reason() == "wrong-state"
    assert google.times("/token") == []

    assert app.is_live(finish(app, own, **answer, iss=google.issuer))
    with refused("InvalidToken", "start again"):
        finish(app, own, **answer)
    with refused("InvalidCredentials", "invalid_grant"):
        finish(app, other, code=answer["code"], state=others["state"])


def test_a_stolen_code_is_useless_without_its_verifier(google, app):
    victim, thief = (begin(app, redirect_uri=REDIRECT) for _ in range(2))
    with refused("InvalidCredentials", "invalid_grant"):
        finish(app, thief, code=google.authorize(victim["url"])["code"], state=thief["state"])


@needs_root
def test_only_the_uid_that_began_can_finish(service, google, app):
    invitation = begin(app, redirect_uri=REDIRECT)
    answer = google.authorize(invitation["url"])
    assert outcome(finish, service.app(), invitation, **answer) == "InvalidToken"
    assert outcome(finish, app, invitation, **answer) == "ok"


def test_an_origin_with_too_many_attempts_loses_its_oldest(google, app):
    first, second, *_ = (begin(app, redirect_uri=REDIRECT) for _ in range(33))
    assert [outcome(finish, app, each, **google.authorize(each["url"])) for each in (first, second)] == [
        "InvalidToken", "ok"]


def test_a_crowd_of_attempts_costs_the_greediest_origin_and_no_other(service, google):
    google.configure(limits={"calls": 0})
    app = service.app()
    honest, *greedy = (begin(app, redirect_uri=REDIRECT, address=address) for address in
                       ["192.0.2.1", *(f"2001:db8:{n % 16}::{n}" for n in range(270)), "192.0.2.2"])
    assert [outcome(finish, app, each, **google.authorize(each["url"]))
            for each in (honest, greedy[0], greedy[-1])] == ["ok", "InvalidToken", "ok"]


def test_the_device_flow_keeps_the_providers_pace(google, app):
    invitation = begin(app)
    assert (invitation["url"], invitation["expires_in"]) == (f"{google.api}/enter", 600)
    google.planned["/token"] = [(428, {"error": "authorization_pending"}), (403, {"error": "slow_down"})]
    google.approve(invitation["user_code"])
    assert poll(app, invitation)["name"] == "alice"

    moments = google.times("/device") + google.times("/token")
    assert len(moments) == 4
    assert all(after - before >= least for before, after, least in zip(moments, moments[1:], (0.9, 1, 6)))


def test_the_device_flow_ends_at_a_denial_or_its_deadline(google, app):
    google.planned["/token"] = [(403, {"error": "access_denied"})]
    denied = begin(app)
    google.device_reply["expires_in"] = 1
    ignored = begin(app)
    with refused("InvalidCredentials", "access_denied"):
        poll(app, denied)
    for invitation in (denied, ignored):
        with refused("InvalidToken", "start again"):
            poll(app, invitation)


def test_what_a_provider_gets_wrong_is_named(google, app):
    code = {"device_code": "d", "user_code": "U", "verification_url": "https://example.org"}
    for reply, error, saying in [
        ((403, {"error_code": "rate_limit_exceeded"}), "InvalidCredentials", "rate_limit_exceeded"),
        ((400, {"error": "bad\x1b[2J"}), "InvalidCredentials", "bad\\x1b[2J"),
        (ENDLESS, "Unavailable", "longer than 65536 bytes"), ((200, b"<html>"), "Unavailable", "not in JSON"),
        ((302, b""), "Unavailable", "status 302"), ((503, {}), "Unavailable", "status 503"),
        ((200, {**code, "user_code": "\x1b[2J"}), "Unavailable", "fit to show"),
        ((200, {**code, "verification_url": "http://example.org"}), "Unavailable", "fit to show"),
    ]:
        google.planned["/device"] = [reply]
        with refused(error, saying):
            begin(app)
    assert begin(app)["user_code"]
    assert google.times("/elsewhere") == []


def test_discovery_must_name_the_issuer_and_stay_on_tls(google, app):
    google.cache_control, right = "no-store", google.discovery
    for change, saying in [({"issuer": "https://accounts.example.net"}, "names the issuer"),
                           ({"device_authorization_endpoint": "http://127.0.0.1:1/"}, "not an https"),
                           ({"device_authorization_endpoint": "file:///etc/hostname"}, "not an https"),
                           ({"device_authorization_endpoint": None}, "has no device")]:
        google.discovery = {**right, **change}
        with refused("Unavailable", saying):
            begin(app)
    google.discovery = right
    assert begin(app)["user_code"]
    google.configure({"ca_file": None})
    with refused("Unavailable", "certificate"):
        begin(app)


def test_a_provider_that_hangs_times_out_and_holds_up_no_login(service, google, app, pam):
    google.planned["/device"] = [HANG] * 8
    for _ in range(8):
        app.send("BeginProviderLogin", "google")
    wait_for(lambda: len(google.times("/device")) == 8, "every thread to wait")

    assert pam.admits(service.issue("alice", uses=1)["token"])
    assert service.admin("ListAudit", event="login") == []
    assert all(name == "Unavailable" and "timed out" in text
               for name, text in (app.receive() for _ in range(8)))


def test_what_is_missing_or_wrong_in_a_request_is_named(service, app):
    with refused("InvalidArgument", "no section [provider google]"):
        begin(app)
    service.configure(**{"provider google": {"client_id": "x"}})
    assert app.client.auth("ListProviders") == [
        {"name": "google", "issuer": "https://accounts.google.com", "code_flow": True}]
    for uri in ("", "back", "http://notes.example.org/", "http://localhost:1@example.org/",
                "https://a/#b", "x:/ y"):
        with refused("InvalidArgument", "redirect_uri"):
            begin(app, redirect_uri=uri)
    with refused("Unavailable", "package authtok-relay"):
        begin(app, redirect_uri="org.example.notes:/back")
