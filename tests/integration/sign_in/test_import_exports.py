"""Files in the shapes that other systems export. Their people are made up."""

import json

import pytest

from .app import WRONG, outcome
from .importer import BCRYPT, EXPORTS, Importer

THEIR_PASSWORD = "quiet Heron 92 over marble"
MIRA, TOBEN, ULLA = (f"{name}@example.org" for name in ("mira", "toben", "ulla"))

# Each user's name, and all else that is true of them.
RESULTS = {
    "argon2-node-mpt.csv": {MIRA: "hash"},
    "argon2-php.csv": {MIRA: "hash"},
    "auth0-profile.csv": {"Mira Vosk": "verified"},
    "auth0.ndjson": {MIRA: "hash verified", TOBEN: "hash verified"},
    "django-argon2.csv": {"mira": "hash"},
    "django-bcrypt-sha256.csv": {"mira": "hash"},
    "django-pbkdf2.csv": {"mira": "hash"},
    "django-unusable.csv": {"mira": ""},
    "flask-werkzeug.csv": {MIRA: "hash"},
    "inactive.csv": {MIRA: "hash", "left@example.org": "hash disabled"},
    "keycloak-realm.json": {"mira": "hash verified editor"},
    "ldap-crypt.csv": {MIRA: "hash"},
    "mongo-array.json": {MIRA: "hash editor", TOBEN: "hash editor"},
    "mongo.csv": {MIRA: "hash editor viewer", TOBEN: "hash editor viewer"},
    "mongo.jsonl": {MIRA: "hash editor", TOBEN: "hash editor"},
    "pg-arrays.csv": {MIRA: "hash editor viewer", TOBEN: "hash viewer", ULLA: ""},
    "pg-null-hash.tsv": {MIRA: "hash", TOBEN: "hash", ULLA: ""},
    "pg-null-name.tsv": {"mira": "hash", TOBEN: "hash"},
    "pg-psql-aligned.txt": {MIRA: "hash", TOBEN: "hash"},
    "prisma.csv": {MIRA: "hash verified ADMIN"},
    "supabase.csv": {MIRA: "hash verified authenticated", TOBEN: "hash authenticated",
                     "banned@example.org": "hash verified disabled authenticated",
                     "oauth@example.org": "verified authenticated"},
}
REFUSALS = {
    "authelia.yml": "is YAML: convert it", "ldap.ldif": "is LDIF: write",
    "pg-dump.sql": "is SQL from pg_dump: load it", "unknown-title-django.csv": 'the unknown title "pw"',
}
FACTS = ("trim(iif(password_hash != '', 'hash ', '') || iif(email_verified, 'verified ', '')"
         " || iif(disabled, 'disabled ', '') || roles)")


@pytest.fixture
def importer(service, cli):
    return Importer(service, cli)


def test_each_export_gives_its_users_and_they_sign_in_unless_they_were_shut_out(service, app, importer):
    assert {*RESULTS, *REFUSALS} == {path.name for path in EXPORTS.iterdir()}
    for file, users in RESULTS.items():
        importer.run((EXPORTS / file).read_bytes())
        assert importer.stored(FACTS) == users, file
        assert MIRA in importer.stored("email").values(), file
        for name, facts in users.items():
            admitted = "hash" in facts and "disabled" not in facts
            assert outcome(app.login, name, THEIR_PASSWORD) == ("ok" if admitted else "InvalidCredentials")
        assert importer.report((EXPORTS / file).read_bytes())["unchanged"] == len(users), file
        for name in users:
            service.admin("RemoveUser", name)


def test_an_export_that_is_not_read_is_named_and_no_hash_is_shown(app, importer):
    for file, saying in REFUSALS.items():
        message = importer.refusal((EXPORTS / file).read_bytes())
        assert saying in message and "$" not in message, file

    importer.run((EXPORTS / "unknown-title-django.csv").read_bytes(), "--column", "pw=hash")
    assert outcome(app.login, MIRA, WRONG) == "InvalidCredentials"
    assert importer.stored("password_hash")[MIRA].startswith("pbkdf2_sha256$")


def test_other_formats_are_named_and_not_blamed_on_their_hashes(importer):
    for content, name in [
        (f"INSERT INTO users (id, email, password, x) VALUES (1, 'a@b', '{BCRYPT}', 2);\n", "SQL"),
        ("CREATE TABLE u (\n  name,\n  email\n);\n", "SQL"), ("-- MySQL dump 10.13\n", "SQL"),
        (f"- name: bob\n  hash: {BCRYPT}\n", "YAML"), ("bob:\n  groups:\n    - user\n", "YAML"),
        (f"---\nname: bob\nhash: {BCRYPT}\n", "YAML"),
        ("version: 1\n\n# bob\ndn: uid=bob,dc=example\nuid: bob\n", "LDIF"),
        ('<?xml version="1.0"?>\n<users/>\n', "XML"), ("<table><tr><td>a:b</td></tr></table>\n", "HTML"),
        (f'[users.bob]\nhash = "{BCRYPT}"\n', "TOML"), ("-[ RECORD 1 ]--\nname | bob\n", "one field in each"),
        (" id │ name\n────┼─────\n  1 │ bob\n", "drawn with lines"), ('[["bob"]]', "JSON array of other"),
        ("{ _id: ObjectId('65a0'), email: 'a@b' }\n", "mongoexport"),
        ('// staff\n[{"name": "bob"}]\n', "JSON with other text above it"),
        (b"SQLite format 3\0\x10\0", "SQLite"), (b"PGDMP\1\x0e\0", "pg_dump"), (b"\x1f\x8b\x08", "gzip"),
        (b"\x16\0\0\0\x07_id\0" + bytes(13), "BSON"),
        ("1,bob@example.org,2026-01-05 10:00:00\n", "no header"),
        ('{"users": [{"localId": "1", "email": "a@b", "passwordHash": "YQ==", "salt": "YQ=="}]}', "Firebase"),
        ('[{"model": "auth.group", "pk": 1, "fields": {"name": "staff"}}]', "dumpdata auth.user"),
    ]:
        message = importer.refusal(content)
        assert name in message and "the hash is" not in message and BCRYPT not in message, content

    # These only look like them.
    for content in [f"users:\nbob:{BCRYPT}\n", "[Staff]\n<draft>\nname\nbob\n", "Staff:\n  name\nbob\n"]:
        assert list(importer.take("email", content)) == ["bob"]


USERS = [{"username": "bob", "password": BCRYPT, "roles": ["editor", "viewer"]},
         {"username": None, "email": "zoë@example.org", "emailVerified": {"$date": "2026-01-05T10:00:00Z"}}]


def test_json_gives_the_same_users_however_they_are_listed(importer):
    for text in [json.dumps(USERS), json.dumps(USERS, indent=2).encode("utf-16"),
                 "\r\n\r\n".join(map(json.dumps, USERS)), "".join(json.dumps(u, indent=1) for u in USERS),
                 json.dumps({"name": "export", "total": 2, "users": USERS, "next": None}),
                 json.dumps({"page": 1, "data": USERS}), json.dumps({"public.people": USERS}),
                 "".join(json.dumps([user]) for user in USERS),
                 json.dumps([{"model": "auth.user", "fields": {"password": "!", **u}} for u in USERS])]:
        assert importer.take(FACTS, text) == {"bob": "hash editor viewer", "zoë@example.org": "verified"}


def test_a_fault_in_json_has_its_line_and_quotes_nothing(importer):
    good = json.dumps(USERS[0])
    for bad, saying in [(f'{{"name": "x", "hash": {BCRYPT}}}', "not valid JSON"),
                        (f'{{"name": "x", "hash": "{BCRYPT}', "cut short"),
                        ('{"name": "x", "blocked": true, "blocked": false}', "same key twice"),
                        ('{"name": "x\\u0000y"}', "NUL"), ('{"name": "x\\u001b[2J"}', "a name cannot"),
                        ('{"name": true}', "does not hold text"), ('{"name": 1e30}', "does not hold text"),
                        ('{"email": ["a@b", "c@d"]}', "more than one value"), ("7", "must be a JSON object"),
                        ('{"id": 1}', 'no "name" or "email"'), ('{"name": "x", "login": "y"}', "the same"),
                        ('{"name": "x", "a": ' + "[" * 99 + "]" * 99 + "}", "nested more than")]:
        for text in (f"{good}\n\n{bad}", f'{{"users": [\n{good},\n{bad}\n]}}'):
            message = importer.refusal(text)
            assert "-:3: " in message and BCRYPT[:9] not in message and "\x1b" not in message
            assert saying in message or (saying == "cut short" and "not valid JSON" in message)
    assert "cut short" in importer.refusal(f"[{good}")
    assert importer.report(f"[{good}]")["added"] == 1


def test_a_nested_member_is_named_by_its_path(importer):
    text = json.dumps({"local": {"email": MIRA, "password": BCRYPT}})
    assert "--column" in importer.refusal(text)
    assert 'the unknown title "local.password"' in importer.refusal(text, "--column", "local.email=email")
    assert importer.take("password_hash", text, "--column", "local.email=email",
                         "--column", "local.password=hash") == {MIRA: BCRYPT}


def test_keycloaks_argon2_is_put_together_and_an_unknown_credential_is_refused(service, app, importer):
    _, _, _, _, salt, value = service.stored_hash().split("$")
    data = {"algorithm": "argon2", "hashIterations": 1, "additionalParameters": {
        "memory": ["1024"], "type": ["id"], "version": ["1.3"], "parallelism": ["1"]}}
    secret = json.dumps({"value": value + "=", "salt": salt + "=="})
    text = json.dumps({"username": "bob", "credentials": [
        {"type": "otp"}, {"type": "password", "secretData": secret, "credentialData": json.dumps(data)}]})

    assert "Keycloak" in importer.refusal(text.replace("argon2", "other"))
    assert importer.take("password_hash", text, "--ignore-column", "credentials") == {"bob": ""}
    importer.run(text)
    assert outcome(app.login, "bob") == "ok"


def test_the_tables_that_psql_and_mysql_print_are_read(importer):
    rule = "+---------+-------+------+\n"
    for text in [' id      | name  | role\n---------+-------+-----\n auth0|1 | #b"ob | a\n'
                 ' "2      | eve   |\n(2 rows)\n',
                 f'{rule}| id      | name  | role |\n{rule}| auth0|1 | #b"ob | a    |\n'
                 f"| 2       | eve   | NULL |\n{rule}2 rows in set (0.00 sec)\n",
                 'id|name|role\n1|#b"ob|a\n2|eve|\n(2 rows)\n']:
        assert importer.take("roles", text) == {'#b"ob': "a", "eve": ""}
    assert list(importer.take("roles", "   name\n-----------\n Vosk, Mira\n(1 row)\n")) == ["Vosk, Mira"]


def test_a_printed_table_whose_cells_cannot_be_told_apart_is_refused(importer):
    head = " note | name | banned\n------+------+-------\n"
    assert "holds a |" in importer.faults(head + " a | b | bob  |\n")[3]
    assert "counts 2 rows, but there are 1" in importer.refusal(head + " a    | bob  |\n(2 rows)\n")
    assert importer.report(head + " a    | bob  |\n(1 row)\n")["added"] == 1


def test_a_second_factor_that_is_left_behind_is_pointed_out(importer):
    saying, secret = "second factors are not imported", "JBSWY3DPEHPK3PXP"
    realm = json.loads((EXPORTS / "keycloak-realm.json").read_text())
    assert saying not in importer.run(json.dumps(realm), "--dry-run").stderr
    password, = realm["users"][0]["credentials"]
    for credentials in ([password, {"type": "otp", "secretData": secret}], [{"type": "webauthn"}]):
        realm["users"][0]["credentials"] = credentials
        notices = importer.run(json.dumps(realm), "--dry-run").stderr
        assert saying in notices and secret not in notices

    cells = {"encrypted_otp_secret": secret, "TwoFactorEnabled": "True", "is2FAEnabled": "1",
             "multifactor": "[guardian]", "meta": '{"mfa": {"enabled": true}}'}
    rows = [["name", *cells], ["eve", "NULL", "False", "0", "[]", "{}"], ["bob", *cells.values()]]
    notices = importer.run("".join("\t".join(row) + "\n" for row in rows)).stderr
    assert [line.count("-:3: ") for line in notices.splitlines() if saying in line] == [1] * len(cells)
    assert secret not in notices
