"""Tokens that the daemon did not make are refused at both doors.

Any token that is not in the store is refused as unknown. So each test also asks for the reason, which shows
that the check it is about came first.
"""

import hmac
import string

import pytest
from cryptography.hazmat.primitives.asymmetric.ed25519 import Ed25519PrivateKey, Ed25519PublicKey
from cryptography.hazmat.primitives.serialization import Encoding, PublicFormat

from harness.bus import Bus, refused
from harness.daemon import Daemon

from .jws import assemble, claims_of, compact, decode, header_of, signer_of

BASE64URL = string.ascii_uppercase + string.ascii_lowercase + string.digits + "-_"


class Forger:
    def __init__(self, service, app, pam):
        self.service, self.app, self.pam = service, app, pam
        self.genuine = app.login()["access_token"]
        self.header, self.claims = header_of(self.genuine), claims_of(self.genuine)
        self.sign = signer_of(service.daemon)

    def make(self, header=None, claims=None, sign=None):
        return assemble(header or self.header, claims or self.claims, sign or self.sign)

    def reason_against(self, token):
        """Also shows that both doors take what make() gives when nothing is changed."""
        with refused("InvalidToken"):
            self.app.verify(token)
        reason = self.service.reason()
        assert not self.pam.admits(token)

        self.app.verify(self.make())
        assert self.pam.admits(self.make())
        return reason


@pytest.fixture
def forger(service, app, pam):
    return Forger(service, app, pam)


@pytest.mark.parametrize("signature", [b"", bytes(64)], ids=["unsigned", "with filler"])
def test_alg_none_is_refused(forger, signature):
    token = forger.make({**forger.header, "alg": "none"}, sign=lambda _: signature)
    assert forger.reason_against(token) == "bad-signature"


@pytest.mark.parametrize("form", [(Encoding.Raw, PublicFormat.Raw),
                                  (Encoding.PEM, PublicFormat.SubjectPublicKeyInfo)], ids=["raw", "PEM"])
def test_hs256_keyed_with_our_public_key_is_refused(forger, app, form):
    key = Ed25519PublicKey.from_public_bytes(decode(app.jwks()["keys"][0]["x"])).public_bytes(*form)
    token = forger.make({**forger.header, "alg": "HS256"}, sign=lambda data: hmac.digest(key, data, "sha256"))
    assert forger.reason_against(token) == "bad-signature"


def test_another_keys_signature_is_refused(forger):
    assert forger.reason_against(forger.make(sign=Ed25519PrivateKey.generate().sign)) == "bad-signature"


def test_changed_claims_under_the_old_signature_are_refused(forger):
    signature = decode(forger.genuine.rpartition(".")[2])
    token = forger.make(claims={**forger.claims, "scope": "ssh sudo"}, sign=lambda _: signature)
    assert forger.reason_against(token) == "bad-signature"


@pytest.mark.parametrize("change, reason", [
    ({"kid": "unknown"}, "unknown-key"), ({"kid": None}, "unknown-key"),
    ({"crit": ["exp"], "exp": 1}, "malformed-token")], ids=["kid", "no kid", "crit"])
def test_a_header_that_we_do_not_understand_is_refused_though_signed(forger, change, reason):
    assert forger.reason_against(forger.make({**forger.header, **change})) == reason


@pytest.mark.parametrize("part, member", [("claims", "sub"), ("header", "alg")])
def test_a_repeated_member_is_refused_though_signed(forger, part, member):
    members = getattr(forger, part)
    text = compact(members)[:-1] + "," + compact({member: members[member]})[1:]
    assert forger.reason_against(forger.make(**{part: text})) == "malformed-token"


@pytest.mark.parametrize("claim, retype", [("exp", str), ("iat", float), ("sub", len), ("aud", str.split),
                                           ("scope", str.split), ("jti", lambda _: None)],
                         ids=["exp", "iat", "sub", "aud", "scope", "jti"])
def test_a_claim_of_the_wrong_type_is_refused_though_signed(forger, claim, retype):
    token = forger.make(claims={**forger.claims, claim: retype(forger.claims[claim])})
    assert forger.reason_against(token) == "malformed-token"


@pytest.mark.parametrize("respell", [lambda text: text + "==",
                                     lambda text: text[:-1] + BASE64URL[BASE64URL.index(text[-1]) + 1]],
                         ids=["padding", "stray bits"])
def test_another_base64_spelling_of_the_signature_is_refused(forger, respell):
    signed, _, signature = forger.genuine.rpartition(".")
    assert decode(respell(signature)) == decode(signature)
    assert forger.reason_against(f"{signed}.{respell(signature)}") == "malformed-token"


@pytest.mark.parametrize("change, reason", [
    ({"iss": "elsewhere"}, "wrong-issuer"), ({"aud": "host:0123456789abcdef"}, "unknown-token"),
    ({"scope": "ssh sudo"}, "unknown-token"), ({"exp": 2 ** 40}, "unknown-token")],
    ids=["iss", "aud", "scope", "exp"])
def test_the_signing_key_alone_makes_no_token(forger, change, reason):
    assert forger.reason_against(forger.make(claims={**forger.claims, **change})) == reason


@pytest.fixture
def other_host(folder, programs, accounts):
    (home := folder / "other").mkdir()
    bus = Bus(home, accounts)
    daemon = Daemon(home, programs, accounts, bus)
    try:
        bus.start()
        daemon.start()
        yield daemon
        daemon.stop()
    finally:
        if daemon.process:
            daemon.kill()
        bus.stop()


def test_another_hosts_token_for_the_same_account_is_refused(forger, other_host):
    token = other_host.issue("alice", kind="access")["token"]
    assert other_host.verify(token)["name"] == "alice"
    assert forger.reason_against(token) == "unknown-key"
