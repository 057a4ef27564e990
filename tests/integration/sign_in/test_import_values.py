"""A cell is read as the program that wrote it meant it."""

import json

import pytest

from .importer import BCRYPT, Importer


@pytest.fixture
def importer(service, cli):
    return Importer(service, cli)


def test_a_null_is_no_name_and_a_name_is_no_null(importer):
    nulls = ["\\N", "NULL", "null", "(null)", "[NULL]", "<null>", "None", "NaN", "undefined"]
    names = ["Null", "Nan", "nil", "NA", '"NULL"', '"\\N"', '"None"']
    text = "name,email\n" + "".join(f"{name},{n}@example.org\n" for n, name in enumerate(nulls + names))
    notices = importer.run(text, "--dry-run").stderr
    assert notices.count("read as no name") == notices.count("read as a real name") == 1
    assert set(importer.take("email", text)) == {*(f"{n}@example.org" for n in range(len(nulls))),
                                                 *(name.strip('"') for name in names)}
    assert importer.take("email", '{"name": "null", "email": null}') == {"null": ""}


def test_a_null_is_no_address_hash_role_or_verification(importer):
    nulls = ["\\N", "NULL", "null", "None"]
    text = "name,email,hash,roles,email_verified\n" + "".join(
        f"u{n}" + f",{null}" * 4 + "\n" for n, null in enumerate(nulls))
    assert importer.report(text, "--dry-run")["without_hash"] == len(nulls)
    assert set(importer.take("email || password_hash || roles || email_verified", text).values()) == {"0"}


def test_a_spreadsheets_guard_goes_and_an_apostrophe_that_belongs_stays(importer):
    text = (f"name,email,hash\n'Mira,'mira@example.org,'{BCRYPT}\n,o'brien@example.org,\n"
            ",'o'neil@example.org,\n't Hart,hart@example.org,\n'=sum,'+tag@example.org,\n'@bob,,\n"
            "'eve@example.org,,\n,'quoted@example.org',\n")
    assert importer.take("email", text) == {
        "Mira": "mira@example.org", "'t Hart": "hart@example.org", "=sum": "+tag@example.org", "@bob": "",
        "eve@example.org": "", **{f"{name}@example.org": f"{name}@example.org"
                                  for name in ("o'brien", "o'neil", "quoted")}}


def test_a_time_of_verification_counts_as_yes(importer):
    times = ["2026-01-05 10:00:00", "2026-01-05 10:00:00.123456+05:30", "2026-01-05T10:00:00.000Z",
             "2026-01-05", "2026-01-05 10:00:00 UTC", "2026-01-05 10:00:00 +0000 UTC", "1767607200",
             "1767607200000", "1767607200.5", "20260105100000Z", "1/5/2026 10:00 AM", "05.01.2026 10:00",
             "Mon, 05 Jan 2026 10:00:00 GMT", 'ISODate("2026-01-05T10:00:00Z")',
             '{"$date": "2026-01-05T10:00:00Z"}', '{"$date":{"$numberLong":"1767607200000"}}']
    nevers = ["", "\\N", "0", "0000-00-00 00:00:00", "0001-01-01T00:00:00Z"]
    importer.run("email\temail_verified\n" + "".join(f"{n}@example.org\t{value}\n"
                                                     for n, value in enumerate(times + nevers)))
    assert importer.stored("email_verified") == {f"{n}@example.org": value in times
                                                 for n, value in enumerate(times + nevers)}
    assert list(importer.faults("email,email_verified\na@b,2026-02-30\nb@b,2026-02-28\nc@b,7\n")) == [2, 4]


def test_the_title_that_speaks_of_the_address_wins(importer):
    for titles, cells, verified in [("email_verified_at", "2026-01-05", True), ("isVerified", "true", True),
                                    ("confirmed_at,email_confirmed_at", "2026-01-05,", False),
                                    ("email_confirmed_at,confirmed_at", ",2026-01-05", False),
                                    ("email_verified_at,email_verified", ",yes", True),
                                    ("verified", "gold", False)]:
        assert importer.take("email_verified", f"email,{titles}\na@b,{cells}\n") == {"a@b": verified}


def test_lists_of_roles_are_read_as_databases_write_them(importer):
    lists = {"{a,b}": "a b", '{"a", "b:c"}': "a b:c", '["a","b"]': "a b", "['a', 'b']": "a b", "[a]": "a",
             "{}": "", "[]": "", "{NULL}": "", '["a",null]': "a", '{"NULL"}': "NULL", "a;b|c": "a b c"}
    text = "name\troles\n" + "".join(f"{cell}\t{cell}\n" for cell in lists)
    assert importer.take("roles", text) == lists
    joined = [{"name": "x", "roles": [{"id": 1, "name": "a"}, "b"]}, {"name": "y", "role": {"name": "a"}}]
    assert importer.take("roles", json.dumps(joined)) == {"x": "a b", "y": "a"}


def test_a_list_that_is_not_of_single_names_grants_nothing(importer):
    cells = ['{"Site Admin"}', '["a,admin"]', '{"admin": false}', "{a,b", "{{a},{b}}", "[a]b",
             "{a,,b}", "{a}"]
    text = "name\troles\n" + "".join(f"u{n}\t{cell}\n" for n, cell in enumerate(cells))
    assert list(importer.faults(text)) == list(range(2, len(cells) + 1))
    values = [["Site Admin"], {"admin": False}, [1], [{"$oid": "65a0"}], ["a"]]
    assert list(importer.faults("".join(json.dumps({"name": f"u{n}", "roles": roles}) + "\n"
                                        for n, roles in enumerate(values)))) == [1, 2, 3, 4]


def test_a_hash_under_any_unknown_title_stops_the_import(importer):
    hashes = [BCRYPT, "{CRYPT}" + BCRYPT, "bcrypt_sha256$" + BCRYPT, "pbkdf2:sha256:1000$salt$abcdef",
              "scrypt:32768:8:1$salt$abcdef", "$pbkdf2-sha256$1000$c2FsdA$YWJj", "{SSHA}YWJjZGVmZ2hp",
              "$1$saltsalt$abcdefghijklmnopqrstuv", "md5$salt$0123456789abcdef", "'" + BCRYPT]
    for title, cell in [*(("x", hashed) for hashed in hashes), ("user_pass", "0123456789abcdef" * 2)]:
        text = f"name,{title}\nbob,{cell}\n"
        message = importer.refusal(text)
        assert f'the unknown title "{title}"' in message and cell not in message
        assert importer.report(text, "--dry-run", "--ignore-column", title)["without_hash"] == 1

    assert '"legacy"' in importer.refusal(f"name,hash,legacy\nbob,,{BCRYPT}\n")
    assert importer.report(f"name,hash,legacy\nbob,{BCRYPT},{BCRYPT}\n")["added"] == 1
    assert importer.report("name,fee,groups,has_password,id\neve,$5$,{sha},yes," + "0a" * 16)["added"] == 1


def test_a_hash_in_the_wrong_column_is_not_shown(importer):
    for title in ("name", "email"):
        message = importer.refusal(f"{title},hash\n{BCRYPT},bob@example.org\n")
        assert f'"{title}" holds a password hash' in message and BCRYPT not in message
        assert importer.take("password_hash", f"hash,{title}\n{BCRYPT},bob@example.org\n") == {
            "bob@example.org": BCRYPT}


def test_a_role_that_was_withdrawn_is_not_granted(importer):
    withdrawn = [{"active": False}, {"revoked_at": "2020-01-05"}, {"expires_at": {"$date": "2020-01-05"}},
                 {"status": "disabled"}, {"granted": False}, {"pivot": {"is_active": 0}}]
    held = [{"active": True}, {"deleted_at": None}, {"composite": False}, {"expires_at": "2126-01-05"}]
    users = [{"name": json.dumps(marks), "roles": [{"name": "admin", **marks}, "a"]}
             for marks in withdrawn + held] + [{"name": "one", "role": {"name": "admin", "active": False}}]
    notices = importer.run(json.dumps(users)).stderr
    assert '"roles.active" withdraws a role' in notices and "role does not expire" in notices
    assert importer.stored("disabled || roles") == {
        "one": "0", **{json.dumps(marks): "0a" for marks in withdrawn},
        **{json.dumps(marks): "0admin a" for marks in held}}

    text = json.dumps({"name": "bob", "roles": [{"name": "admin", "status": "pending"}]})
    assert '"roles.status" may withdraw a role' in importer.faults(text)[1]
    assert importer.report(text, "--ignore-column", "roles.status")["added"] == 1
    importer.run('{"name": "eve", "role": {"name": "admin", "aktiv": 0}}', "--column", "role.aktiv=active")
    assert importer.stored("roles")["eve"] == ""


def test_a_word_for_null_does_not_become_a_role_unnoticed(importer):
    for cell, roles in [("N/A", ""), ('"NULL"', ""), ("-", ""), ("a;none", "a"), ("[a, n/a]", "a"),
                        ('["none"]', "none")]:
        notices = importer.run(f"name\troles\n{cell}.\t{cell}\n".replace('"NULL".', "quoted.")).stderr
        assert ("read as a real role" if roles == "none" else "read as no role") in notices
        assert importer.stored("roles")["quoted." if cell == '"NULL"' else f"{cell}."] == roles
