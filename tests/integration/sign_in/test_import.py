"""Users come in with the hashes that they have: all of them, or none."""

import os
from pathlib import Path

import pytest

from harness import wire
from harness.accounts import BOB
from harness.bus import NAME, refused, to_variant
from harness.programs import needs_root, wait_for
from peers.libcrypt import crypt

from .app import PASSWORD, WRONG, outcome

BCRYPT = crypt(PASSWORD, "$2b$04$abcdefghijklmnopqrstuu")
SHA512 = crypt(PASSWORD, "$6$rounds=1000$salt")
YESCRYPT = crypt(PASSWORD, "$y$j75$abcdefgh")
ARGON2_TAIL = "$c2FsdHNhbHQ$" + "A" * 43


@pytest.fixture
def load(cli, folder, service):
    def load(text, *options, status=0):
        path = folder / "users.txt"
        path.write_text(text)
        return cli.json("user", "import", path, *options, status=status)

    return load


def faults(report):
    return {fault["line"]: fault["error"] for fault in report["faults"]}


def test_each_kind_of_hash_works_and_becomes_argon2id_and_a_second_run_changes_nothing(service, app, load):
    hashes = {"a": service.stored_hash(), "b": BCRYPT, "c": SHA512, "d": YESCRYPT}
    text = "name,email,hash,roles\n" + "".join(f'{name},{name}@example.org,"{hashed}",editor\n'
                                               for name, hashed in hashes.items())
    assert load(text)["added"] == 4

    for name, hashed in hashes.items():
        assert outcome(app.login, name, WRONG) == "InvalidCredentials"
        assert service.stored_hash(name) == hashed
        assert app.me(app.login(name)["access_token"])["roles"] == ["editor"]
        assert service.stored_hash(name).startswith("$argon2id$")
        assert outcome(app.login, f"{name}@example.org") == "ok"

    before = service.daemon.sql("SELECT * FROM users")
    report = load(text)
    assert (report["added"], report["unchanged"]) == (0, 4)
    assert service.daemon.sql("SELECT * FROM users") == before


def test_the_public_vectors_pass(service, accounts, load):
    if "AUTHTOK_VECTORS" not in os.environ:
        pytest.skip("AUTHTOK_VECTORS is not set")
    vectors = [line.split("\t") for path in Path(os.environ["AUTHTOK_VECTORS"], "passwords").glob("*.tsv")
               for line in path.read_text().splitlines()[1:]]
    assert len(vectors) == 35
    service.configure(limits={"failures": 0})
    for number in range(len(vectors)):
        accounts.add(f"user{number}", 62000 + number)
    load("".join(f"user{number}:{hashed}\n" for number, (hashed, _) in enumerate(vectors)), "--login")

    # Through the PAM socket, since the bus carries only UTF-8.
    def admits(number, password):
        with wire.connect(service.daemon.socket) as connection:
            connection.send(wire.request("PASSWORD", f"user{number}", kind=3).replace(b"PASSWORD", password))
            return [wire.reply_type(connection) for _ in range(2)][1] == wire.ACCEPTED

    for number, (hashed, password) in enumerate(vectors):
        right = bytes.fromhex(password)
        assert [admits(number, guess) for guess in (b"x" + right, right)] == [False, True], hashed


def test_other_kinds_damaged_hashes_and_high_costs_are_named_by_line(service, load):
    cases = [
        ("$1$salt$abc", "md5crypt"), ("$apr1$salt$abc", "apr1"), ("$5$salt$abc", "sha256crypt"),
        ("{SHA}abc=", "SHA-1"), ("abJnggxhB/yWI", "DES"), ("my secret", "plain password"),
        ("$argon2i$v=19$m=64,t=1,p=1" + ARGON2_TAIL, "Argon2i,"), (BCRYPT.replace("$2b", "$2x"), "sign bug"),
        (BCRYPT[:-1], "damaged"), (SHA512 + "x", "damaged"), (YESCRYPT[:-9], "damaged"), ("$y$j", "damaged"),
        ("$argon2id$v=19$m=64,t=0,p=1" + ARGON2_TAIL, "damaged"),
        ("$argon2id$v=19$m=064,t=1,p=1" + ARGON2_TAIL, "damaged"), (SHA512.replace("=1", "=01"), "damaged"),
        ("$argon2id$v=19$m=64,t=1,p=1$AA", "damaged"),
        (BCRYPT.replace("$04", "$15"), "cost 14"), (SHA512.replace("=1000", "=1000001"), "1000000 rounds"),
        (YESCRYPT.replace("j75", "jET"), "256 MiB"), (YESCRYPT.replace("j75", "j75/z"), "one pass"),
        ("$argon2id$v=19$m=262145,t=1,p=1" + ARGON2_TAIL, "256 MiB"),
        ("$argon2id$v=19$m=65536,t=17,p=1" + ARGON2_TAIL, "1 GiB"),
    ]
    at_the_limit = [BCRYPT.replace("$04", "$14"), SHA512.replace("=1000", "=1000000"),
                    YESCRYPT.replace("j75", "jDT"), "$argon2id$v=19$m=262144,t=4,p=16" + ARGON2_TAIL]
    hashes = [hashed for hashed, _ in cases] + at_the_limit

    found = faults(load("".join(f"user{number}:{hashed}\n" for number, hashed in enumerate(hashes)),
                        status=1))
    assert list(found) == list(range(1, len(cases) + 1))
    for (hashed, saying), error in zip(cases, found.values()):
        assert saying in error and hashed not in error
    assert service.user_names() == {"alice"}


def test_one_bad_line_or_a_dry_run_leaves_nothing(service, load):
    text = "name,email\n" + "".join(f"user{number},user{number}@example.org\n" for number in range(1200))
    found = faults(load(text + "user3,\nx,USER4@example.org\ny,alice@example.org\nz,nonsense\n,\t,x\n",
                        status=1))
    assert list(found) == [1202, 1203, 1204, 1205, 1206]
    assert "earlier line" in found[1202] and "not an email" in found[1205]
    assert load(text, "--dry-run")["added"] == 1200
    assert service.user_names() == {"alice"}
    wait_for(lambda: service.daemon.sql("SELECT count(*) FROM users UNION ALL SELECT count(*) FROM imports")
             == [(1,), (0,)], "the rows to be swept")

    assert load(text)["added"] == 1200
    assert service.admin("GetStatus")["users"] == 1201


def test_a_long_file_shows_its_progress_apart_from_its_result(service, cli):
    result = cli("user", "import", "-", stdin="name\n" + "".join(f"user{n}\n" for n in range(10001)))
    assert result.stderr == "10000 of 10001\n"
    assert result.stdout.startswith("Added 10001 users.\n")


def test_a_user_who_exists_is_never_changed(service, app, load):
    service.configure(sign_in={"registration": "open"})
    app.register("squatter@example.org", name="carol")
    text = f"alice:{BCRYPT}\ndave:{BCRYPT}\n"
    assert "another password" in faults(load(text, status=1))[1]
    assert "chose themselves" in faults(load("name\ncarol\n", status=1))[2]

    before = service.stored_hash()
    report = load(text, "--skip-existing")
    assert (report["added"], report["skipped"], service.stored_hash()) == (1, 1, before)


def test_shadow_lines_bind_only_when_asked_and_what_is_shut_stays_out(service, pam, load):
    shadow = (f"daemon:*:19000:0:99999:7:::\nbob:{YESCRYPT}:19000:0:99999:7:::\n"
              f"locked:!{SHA512}:19000::::::\nexpired:{SHA512}:19000:::::1:\nempty::19000::::::\n"
              f"root:{SHA512}:19000::::::\ninactive:{SHA512}:18000:0:90:7:30::\n")
    report = load(shadow)
    assert (report["added"], report["left_out"]) == (1, 6)
    assert not pam.admits(PASSWORD, user="bob", options="password")
    assert "no binding" in faults(load(shadow, "--login", status=1))[2]

    service.admin("RemoveUser", "bob")
    found = faults(load(f"{shadow}backup:{SHA512}:1::::::\nghost:{SHA512}:1::::::\n", "--login", status=1))
    assert "system account" in found[8] and "no Unix account" in found[9]
    load(shadow, "--login")
    assert pam.admits(PASSWORD, user="bob", options="password")


class Import:
    def __init__(self, client, number=None):
        self.client = client
        self.id = number or client.admin("BeginImport")

    def add(self, *names):
        rows = [{"name": to_variant(name), "hash": to_variant(BCRYPT)} for name in names]
        return self.client.call(f"{NAME}.Admin", "ImportUsers", "xaa{sv}a{sv}", self.id, rows, {})

    def commit(self):
        return self.client.call(f"{NAME}.Admin", "CommitImport", "x", self.id)


def test_nobody_exists_until_the_commit_not_even_after_a_crash(service, bus, app):
    staged = Import(bus.client())
    staged.add("carol")
    service.daemon.kill()
    service.daemon.start()
    assert (service.user_names(), service.admin("GetStatus")["users"]) == ({"alice"}, 1)
    assert outcome(app.login, "carol") == "InvalidCredentials"

    assert staged.commit() == {"added": 1}
    assert outcome(app.login, "carol") == "ok"


def test_an_import_that_had_a_fault_lost_a_name_or_lay_idle_cannot_be_committed(service, bus):
    faulty, robbed, idle = (Import(bus.client()) for _ in range(3))
    assert faulty.add("carol", " bad")["faults"][0]["row"] == 1
    robbed.add("dave", "bob")
    idle.add("erin")

    service.issue("bob")
    with refused("InvalidArgument", "faulty"):
        faulty.commit()
    with refused("SessionNotFound"):
        robbed.commit()
    service.skip(601)
    with refused("SessionNotFound"):
        idle.commit()
    assert service.user_names() == {"alice", "bob"}


@needs_root
def test_only_an_administrator_imports(service, bus):
    with refused("NotAuthorized"):
        Import(bus.client(BOB))
    staged = Import(bus.client())
    with refused("SessionNotFound"):
        Import(bus.client(BOB), staged.id).add("carol")
    assert staged.add("carol")["added"] == 1
