"""The bus interface, as an application sees it."""

import base64
import json
from xml.etree import ElementTree

import jwt
import pytest
from cryptography.hazmat.primitives.asymmetric.ed25519 import Ed25519PrivateKey

from harness.bus import NAME, refused
from harness.programs import SOURCE


def members(xml):
    return {(interface.get("name"), member.tag, member.get("name")):
            [arg.attrib for arg in member.iter("arg")]
            for interface in ElementTree.fromstring(xml).iter("interface") for member in interface
            if interface.get("name").startswith(NAME)}


def test_the_interface_file_matches_the_running_daemon(daemon, bus):
    live = members(bus.client().call("org.freedesktop.DBus.Introspectable", "Introspect"))
    assert (f"{NAME}.Auth", "method", "Verify") in live
    assert live == members((SOURCE / "dbus" / f"{NAME}.xml").read_text())


def test_another_library_accepts_an_access_token(daemon):
    session = daemon.issue(kind="access", scope=["ssh", "su"])
    seed = base64.urlsafe_b64decode(json.loads(daemon.keys.read_text())["keys"][0]["secret"] + "=")
    ours = daemon.verify(session["token"])
    theirs = jwt.decode(session["token"], Ed25519PrivateKey.from_private_bytes(seed).public_key(),
                        algorithms=["EdDSA"], audience=ours["aud"], issuer="authtok")
    assert theirs.keys() == {"iss", "sub", "aud", "sid", "jti", "iat", "exp", "scope"}
    assert theirs.items() < ours.items()
    assert (theirs["sid"], theirs["scope"]) == (session["session_id"], "ssh su")
    assert theirs["exp"] - theirs["iat"] == 900


def test_an_access_token_fits_a_prompt_or_is_not_made(daemon, accounts):
    accounts.add("n" * 255, 61003)
    with refused("InvalidArgument", "500 bytes"):
        daemon.issue("n" * 255, kind="access", scope=["a" * 64, "b" * 64])
    assert daemon.session_ids() == set()
    assert len(daemon.issue("n" * 255, kind="access")["token"]) <= 500


def test_a_token_limited_to_addresses_is_refused_where_none_is_known(daemon):
    daemon.verify(daemon.issue()["token"])
    limited = daemon.issue(**{"from": ["0.0.0.0/0", "::/0"]})
    with refused("InvalidToken"):
        daemon.verify(limited["token"])


@pytest.mark.parametrize("option, wrong, right", [
    ("ttl", "1h", ("u", 60)), ("ttl", True, ("y", 60)), ("ttl", 0, 1), ("ttl", -1, ("i", 1)),
    ("ttl", ("d", 60.0), ("q", 60)), ("ttl", ("t", 2**64 - 1), ("t", 60)), ("uses", 2**31, 2**31 - 1),
    ("label", 7, "7"), ("scope", 7, "ssh"), ("scope", ("ai", [7]), ["ssh"]),
    ("scope", ["ssh"] * 200, ["ssh"]), ("kind", ["login"], "login"), ("from", [], ["::1"]),
], ids=lambda value: repr(value)[:20])
def test_an_option_of_the_wrong_type_or_size_is_refused(daemon, option, wrong, right):
    with refused("InvalidArgument"):
        daemon.issue(**{option: wrong})
    assert daemon.issue(**{option: right})["session_id"] in daemon.session_ids()


def test_an_unknown_option_is_refused_and_not_ignored(daemon):
    with refused("InvalidArgument", 'unknown option "use"; this method takes: kind'):
        daemon.issue(use=1)
    assert daemon.issue(uses=1)["uses_left"] == 1


@pytest.mark.parametrize("what, limit, call", [
    ("label", 256, lambda daemon, n: daemon.issue(label="x" * n)),
    ("name", 255, lambda daemon, n: daemon.admin("AddUser", "x" * n, login=False)),
    ("email", 254, lambda daemon, n: daemon.admin("AddUser", "alice", email="@example.org".rjust(n, "x"))),
    ("token", 8192, lambda daemon, n: daemon.verify(daemon.issue()["token"].ljust(n))),
], ids=["label", "name", "email", "token"])
def test_one_byte_over_a_limit_is_refused_by_name(daemon, what, limit, call):
    with refused("InvalidArgument", f"the {what} is longer than {limit} bytes"):
        call(daemon, limit + 1)
    call(daemon, limit)


@pytest.mark.parametrize("method, options, cursor, member", [
    ("ListSessions", {"all_users": True}, "after", "session_id"),
    ("ListUsers", {}, "after", "name"),
    ("ListAudit", {}, "before", "id"),
])
def test_pages_add_up_to_the_whole_list(daemon, accounts, method, options, cursor, member):
    for number in range(5):
        accounts.add(f"user{number}", 62000 + number)
        daemon.issue(f"user{number}")
    pages = [daemon.admin(method, limit=2, **options)]
    for _ in range(3):
        pages.append(daemon.admin(method, limit=2, **options, **{cursor: pages[-1][-1][member]}))
    assert [len(page) for page in pages] == [2, 2, 1, 0]
    assert sum(pages, []) == daemon.admin(method, limit=500, **options)
    with refused("InvalidArgument", "from 1 to 500"):
        daemon.admin(method, limit=501, **options)
