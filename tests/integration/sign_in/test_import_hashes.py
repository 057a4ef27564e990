"""Hashes as frameworks write them. Python's hashlib makes those that the daemon checks."""

import base64
import hashlib
import itertools

import pytest

from peers.libcrypt import crypt

from .app import PASSWORD, WRONG, outcome
from .importer import BCRYPT, Importer

SALT = "s4ltS4lt>>>???"


def padded(data):
    return base64.b64encode(data).decode()


def bare(data):
    return padded(data).rstrip("=")


def passlib(data):
    return bare(data).replace("+", ".")


def pbkdf2(digest, size=None):
    return hashlib.pbkdf2_hmac(digest, PASSWORD.encode(), SALT.encode(), 1000, size)


def scrypt(size=64):
    return hashlib.scrypt(PASSWORD.encode(), salt=SALT.encode(), n=1024, r=8, p=2, dklen=size)


DJANGO = f"pbkdf2_sha256$1000${SALT}${padded(pbkdf2('sha256'))}"
WERKZEUG_SHA512 = f"pbkdf2:sha512:1000${SALT}${pbkdf2('sha512').hex()}"
TWO_BLOCKS = f"$pbkdf2-sha256$i=1000,l=64${bare(SALT.encode())}${bare(pbkdf2('sha256', 64))}"
SCRYPT = f"scrypt:1024:8:2${SALT}${scrypt().hex()}"
BCRYPT_SHA256 = "bcrypt_sha256$" + crypt(hashlib.sha256(PASSWORD.encode()).hexdigest(), BCRYPT)
HASHES = [
    DJANGO, WERKZEUG_SHA512, TWO_BLOCKS, SCRYPT, BCRYPT_SHA256,
    f"pbkdf2_sha1$1000${SALT}${padded(pbkdf2('sha1'))}",
    *(f"pbkdf2:{digest}:1000${SALT}${pbkdf2(digest).hex()}" for digest in ("sha1", "sha256")),
    *(f"{prefix}1000${passlib(SALT.encode())}${passlib(pbkdf2(digest))}" for prefix, digest in [
        ("$pbkdf2$", "sha1"), ("$pbkdf2-sha256$", "sha256"), ("$pbkdf2-sha512$", "sha512"),
        ("{PBKDF2}", "sha1"), ("{PBKDF2-SHA256}", "sha256"), ("{PBKDF2-SHA512}", "sha512")]),
    f"scrypt$1024${SALT}$8$2${padded(scrypt())}",
    f"$scrypt$ln=10,r=8,p=2${bare(SALT.encode())}${bare(scrypt(32))}",
    *(label + BCRYPT for label in ("bcrypt$", "{bcrypt}", "{CRYPT}", "{crypt}", "{BLF-CRYPT}")),
]


@pytest.fixture
def importer(service, cli):
    return Importer(service, cli)


def table(hashes):
    return "name,hash\n" + "".join(f'user{line},"{hashed}"\n' for line, hashed in enumerate(hashes, 2))


def test_each_spelling_takes_the_right_password_only_and_becomes_argon2id(service, app, importer):
    service.configure(limits={"failures": 0})
    own, parameters = service.stored_hash(), "m=1024,t=1,p=1"
    assert parameters in own
    hashes = [*HASHES, *(label + own for label in ("argon2", "{ARGON2}", "{argon2}")),
              *(own.replace(parameters, ",".join(order))
                for order in itertools.permutations(parameters.split(",")))]
    importer.run(table(hashes))

    for line, hashed in enumerate(hashes, 2):
        assert [outcome(app.login, f"user{line}", guess) for guess in (WRONG, PASSWORD)] == [
            "InvalidCredentials", "ok"], hashed
    assert all(hashed.startswith("$argon2id$v=19$m=") for hashed in importer.stored("password_hash").values())


def test_damaged_and_costly_hashes_are_refused_and_those_at_the_limit_are_not(service, importer):
    own = service.stored_hash()
    cases = [
        (DJANGO.replace("$1000$", "$2000001$"), "2000000 rounds"),
        (DJANGO.replace("$1000$", f"${2**32 + 1000}$"), "2000000 rounds"),
        (TWO_BLOCKS.replace("=1000", "=1000001"), "2000000 rounds"),
        (WERKZEUG_SHA512.replace(":1000", ":1000001"), "1000000 of SHA-512"),
        (SCRYPT.replace("1024:8:2", "524288:8:1"), "256 MiB"), (SCRYPT.replace("1024", "262144"), "256 MiB"),
        (SCRYPT.replace(":8:", ":33:"), "r = 32"), (SCRYPT.replace(":2$", ":17$"), "p = 16"),
        (BCRYPT_SHA256.replace("$04", "$15"), "cost 14"),
        ("{bcrypt}" + BCRYPT.replace("$04", "$15"), "cost 14"),
        (own.replace("m=1024,t=1", "t=1,m=262145"), "256 MiB"),
        *((hashed, "damaged") for hashed in [
            DJANGO[:-4], DJANGO + "$", DJANGO.replace("$1000$", "$0$"), DJANGO.replace(SALT, ""),
            WERKZEUG_SHA512[:100], TWO_BLOCKS[:-22], SCRYPT.replace("1024", "1000"), SCRYPT[:-2],
            BCRYPT_SHA256[:-1], own.replace("p=1", "t=1"), own.replace("p=1", "p=1,p=1")]),
        ("pbkdf2:md5:1000$salt$abcd", "variant of PBKDF2"), ("{pbkdf2}" + "ab" * 40, "Spring"),
        ("{CRYPT}$1$salt$abc", "md5crypt"), ("argon2" + own.replace("2id", "2i"), "Argon2i,"),
        ("{noop}secret", "plain password"), ("md5$salt$" + "ab" * 16, "MD5"), ("ab" * 20, "bare digest"),
    ]
    at_the_limit = [DJANGO.replace("$1000$", "$2000000$"), TWO_BLOCKS.replace("=1000", "=1000000"),
                    WERKZEUG_SHA512.replace(":1000", ":1000000"), SCRYPT.replace("1024:8:2", "262144:8:1"),
                    SCRYPT.replace(":8:2", ":32:16")]

    found = importer.faults(table([hashed for hashed, _ in cases] + at_the_limit))
    assert list(found) == list(range(2, len(cases) + 2))
    for (hashed, saying), error in zip(cases, found.values()):
        assert saying in error and hashed not in error


def test_an_unusable_password_is_no_password(app, importer):
    unusable = ["!", "!!", "*", "!" + "k3Zq" * 10]
    assert importer.report(table(unusable))["without_hash"] == len(unusable)
    assert set(importer.stored("password_hash").values()) == {""}
    assert outcome(app.login, "user2", "!") == "InvalidCredentials"
