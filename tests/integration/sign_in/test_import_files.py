"""The way a file was saved does not matter, and what is ambiguous is named."""

HASH = "$argon2id$v=19$m=64,t=1,p=1$c2FsdHNhbHQ$" + "A" * 43
CLEAN = f'name,email,hash,roles\nZoë O’Hara,zoe@example.org,"{HASH}","editor,viewer"\nbob,,,\n'
USERS = [("Zoë O’Hara", "zoe@example.org", HASH, "editor viewer"), ("bob", "", "", "")]

SAVED = {
    "clean": CLEAN.encode(),
    **{name: CLEAN.encode(name) for name in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252")},
    "crlf": CLEAN.replace("\n", "\r\n").encode(),
    "cr, and no last one": CLEAN.strip().replace("\n", "\r").encode(),
    "semicolons": f"sep=;\nname;email;hash;roles;\nZoë O’Hara;zoe@example.org;{HASH};editor,viewer;\n"
                  "bob;;;;\n;;;;\n".encode(),
    "tabs": f"Roles\tPassword Hash\tE-Mail\tUSERNAME\neditor;viewer\t{HASH}\tzoe@example.org\tZoë O’Hara\n"
            "\t\t\tbob\n".encode("utf-16"),
    "title, blanks and spaces": f'Users, as of "today\n,,,\n\n "Name" , email,hash ,roles,notes\n\n'
                                f' Zoë O’Hara\u00a0, "zoe@example.org " ,"{HASH}",editor viewer,'
                                '"two\n""lines"""\n'
                                "# a comment\nbob,,\n\n".encode(),
}

AMBIGUOUS = [
    (b"", "no user"), (b"name,email\n", "no user"), (b"PK\3\4...", "workbook"),
    (b"carol,carol@example.org\n", ":1: this is not htpasswd or shadow, and there is no header"),
    (b"user,user@example.org\n", "no header"),
    (b"name,username\na,b\n", ':1: the columns "name" and "username"'),
    (f"name,hash\nx,{HASH}\n".encode(), ":2: an Argon2 hash holds commas"),
    (f"name,hash,roles,x,y\nx,{HASH}\n".encode(), ":2: an Argon2 hash holds commas"),
    (b"name,pw\nx,$2b$04$abc\n", ":2: column 2 holds a password hash"),
    (b"name" + b"," * 70000 + b"x\ny\n", ":1: there are more than 128 cells"),
    (b"name,roles\nx,a,b\n", ":2: there are too many cells"),
    (b"name,email,hash\nx,,\nTotal: 1\n", ":3: there are too few cells"),
    (b'name,roles\n"a\nb",c\n"x,y\n', ":4: a quotation mark is never closed"),
    (b'name\n"x"y\n', ":2: there is text after"),
    ("name\nZoë\n".encode() + "René\n".encode("cp1252"), ":3: this is not UTF-8, but text in line 2 is"),
    (b"name\nx\x81\n", ":2: this is not text in WINDOWS-1252"), (b"name\nx\0y\n", ":2: it holds a NUL byte"),
    ("name\nx".encode("utf-16")[:-1], "not text in UTF-16"),
    (b"name\nx\x1b[2J\n", ":2: a name cannot"), (b"name\n" + b"x" * 99999, ":2: a cell is longer"),
    (b"name\n" + b"x," * 999, ":2: there are more than 128 cells"),
    (b"email,email_verified\nx@example.org,maybe\n", ":2: email_verified is neither"),
    (b"bob:x:1000:1000::/home/bob:/bin/sh\n", ":1: this is a line of passwd"),
]


def stored(service):
    return service.daemon.sql("SELECT name, email, password_hash, roles FROM users WHERE name != 'alice'"
                              " AND import_id NOT IN (SELECT id FROM imports) ORDER BY name")


def test_every_way_of_saving_gives_the_same_users(service, cli):
    for way, content in SAVED.items():
        assert cli("user", "import", "-", stdin=content).stdout.startswith("Added 2 users.\n"), way
        assert stored(service) == USERS, way
        for name, *_ in USERS:
            service.admin("RemoveUser", name)


def test_what_is_ambiguous_or_broken_is_named_with_its_line(service, cli):
    for content, saying in AMBIGUOUS:
        message = cli("user", "import", "-", stdin=content, status=1).stderr
        assert saying in message and "\x1b" not in message
    assert stored(service) == []


def test_a_guess_and_what_is_left_out_are_said_and_the_encoding_can_be_named(service, cli):
    content = ('Staff\nemail,Fee ($),email verified\nżaneta@example.org,1,TRUE\n#N/A,,\n'
               'a@example.org,"\nb@example.org,"\n').encode("cp1250")
    notices = cli("user", "import", "-", "--dry-run", stdin=content).stderr
    for part in (":3: not UTF-8", ":1: leaving out", 'column "Fee ($)"', ":4: leaving out", ":5: reading"):
        assert part in notices

    cli("user", "import", "-", "--encoding", "cp1250", stdin=content)
    assert service.user("żaneta@example.org")["email_verified"]
