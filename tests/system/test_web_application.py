"""The example of docs/applications.md, driven over HTTP, with the real bus, polkit and daemon behind it."""

import itertools
import json
import re
import runpy
import sqlite3
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing

import pytest

from drivers import bus, daemon, web
from drivers.cli import authtok, authtok_json, is_good, issue
from drivers.files import temporary_file
from drivers.logins import connect
from drivers.processes import run, wait_until
from drivers.sign_in import AUTHTOK_PASSWORD, MANUAL, Refused, add_user, auth, login
from drivers.web import Browser

# With no grace, even one refresh too many is a reuse.
CONFIG = "[passwords]\nhash_memory_mib = 8\nhash_passes = 1\n[tokens]\nrefresh_grace = 0\nclock_skew = 0\n"

_emails = (f"visitor{number}-{time.time_ns()}@example.org" for number in itertools.count())


@pytest.fixture(scope="module", autouse=True)
def application():
    with daemon.configured(CONFIG), web.application(), web.second_worker():
        wait_for_the_rule()
        yield


@pytest.fixture
def email():
    address = next(_emails)
    assert Browser().register(address).status == 201
    return address


def wait_for_the_rule():
    wait_until(lambda: Browser().register(next(_emails)).status == 201, "polkit to read the rule")


def signed_in(name, **options):
    browser = Browser(**options)
    reply = browser.sign_in(name)
    assert reply.status == 303, reply.message
    return browser


def audit(name, event):
    return authtok_json("audit", "--user", name, "--event", event)


def stored_tokens(name):
    with closing(sqlite3.connect(f"file:{web.DATABASE}?mode=ro", uri=True)) as db:
        return db.execute("SELECT access_token, refresh_token FROM browsers WHERE user = ?",
                          (name,)).fetchall()


def test_the_application_runs_unprivileged_under_the_rule_that_the_guide_shows():
    assert web.RULE.read_text() == web.guide_block("polkit.addRule")
    assert run("ps", "-o", "user=", "-p", daemon.show("MainPID", "notes.service")).stdout == "notes\n"
    assert web.DATABASE.stat().st_mode & 0o077 == 0


def test_only_the_rule_lets_the_application_register_users(account):
    email = next(_emails)
    with pytest.raises(Refused, match="not authorized"):
        auth(account, "Register", email, AUTHTOK_PASSWORD)
    with temporary_file(web.RULE, web.RULE.read_text().replace("org.authtok.register", "org.example.other")):
        # The daemon remembers a yes for a minute, so it has to forget each one until polkit says no.
        wait_until(lambda: daemon.restart() or Browser().register(next(_emails)).status == 403, "polkit's no")
        reply = Browser().register(email)
        assert (reply.status, reply.message) == (403, "That is not allowed")
    assert "Register failed: NotAuthorized" in web.log()

    wait_for_the_rule()
    assert Browser().register(email).status == 201
    assert "uid" not in authtok_json("user", "show", email)


def test_a_refused_registration_says_why(email):
    browser, other = Browser(), next(_emails)
    assert browser.register(email).status == 409
    assert browser.register("no address").status == 400
    reply = browser.register(other, "short")
    assert reply.status == 422 and "8" in reply.message
    assert browser.register(other).status == 201


def test_the_protected_route_shows_each_user_their_own_notes_escaped(email, account):
    add_user(account)
    browser, note = Browser(), '<script>alert("1")</script>'
    assert browser.get("/").status == browser.post("/notes", text="from nobody").status == 401
    assert Browser(cookie="made-up").get("/").status == 401
    reply = browser.sign_in(note)
    assert reply.status == 401 and "<script>" not in reply.text

    assert browser.sign_in(email).status == browser.post("/notes", text=note).status == 303
    reply = browser.get("/")
    assert reply.all("<li>(.*?)</li>") == [note] and "<script>" not in reply.text
    reply = signed_in(account.name).get("/")
    assert (reply.status, reply.all("<li>")) == (200, [])


def test_only_an_access_token_of_its_own_audience_is_accepted(account):
    add_user(account)
    signed_in(account.name).post("/notes", text="milk")
    ours = login(account, account, audience="notes")
    for token in (login(account, account, audience="wiki")["access_token"],
                  login(account, account)["access_token"], ours["refresh_token"]):
        assert is_good(token)
        reply = Browser().with_token(token)
        assert (reply.status, json.loads(reply.text)) == (401, {"error": "InvalidToken"})
        assert reply.headers["WWW-Authenticate"] == "Bearer"

    token = authtok("login", account.name, "--audience", "notes", "--kind", "access", by=account,
                    stdin=AUTHTOK_PASSWORD).stdout.strip()
    assert json.loads(Browser().with_token(token).text) == {"notes": ["milk"]}


def test_a_user_with_a_second_factor_signs_in_only_with_a_fresh_code(email):
    browser = signed_in(email)
    assert browser.post("/totp/begin", password="a guess").status == 401
    secret, = browser.post("/totp/begin", password=AUTHTOK_PASSWORD).all("<code>(.*?)</code>")
    first, second = run("oathtool", "--totp", "--base32", "--window=1", secret).stdout.split()
    reply = browser.post("/totp/confirm", code="12345")
    assert reply.status == 401 and 'action="/totp/confirm"' in reply.text
    recovery_codes = browser.post("/totp/confirm", code=first).all("<code>(.*?)</code>")
    assert len(recovery_codes) == 10

    other = Browser()
    reply = other.sign_in(email)
    assert reply.status == 401 and "code" in reply.message and AUTHTOK_PASSWORD not in reply.text
    assert other.sign_in(email, code=first).status == other.get("/").status == 401
    assert other.sign_in(email, code=second).status == 303
    assert other.get("/").status == 200
    assert Browser().sign_in(email, code=recovery_codes[0]).status == 303
    assert "You have 9 recovery codes left" in other.get("/account").text

    assert other.post("/totp/disable", code=recovery_codes[1]).status == 303
    assert Browser().sign_in(email).status == 303


def test_tabs_that_refresh_at_once_in_two_processes_raise_no_alarm(email, account):
    with daemon.configured(CONFIG + "access_lifetime = 1s\n"):
        browser = signed_in(email)
    (access_token, spent), = stored_tokens(email)
    wait_until(lambda: not is_good(access_token), "the access token to expire")

    # Each tab has read the expired token by the time that the daemon answers any of them.
    with daemon.frozen():
        waiting = [browser.tab(proxied).start("GET", "/") for proxied in (False, True) * 4]
        assert Browser().get("/").status == Browser(proxied=True).get("/").status == 401
    assert [finish().status for finish in waiting] == [200] * 8
    assert len([entry for entry in audit(email, "verify") if entry["reason"] == "token-expired"]) > 2
    assert [(entry["outcome"], entry["origin"]) for entry in audit(email, "refresh")] == [
        ("ok", browser.address)]
    assert browser.get("/").status == 200

    with pytest.raises(Refused, match="not valid"):
        auth(account, "Refresh", spent)
    assert audit(email, "refresh")[-1]["reason"] == "token-reused"
    assert browser.get("/").status == 401


def test_a_refresh_that_is_rate_limited_does_not_sign_the_browser_out(email):
    with daemon.configured(CONFIG + "access_lifetime = 1s\n[limits]\nrefreshes_per_session = 1\n"):
        browser = signed_in(email)
        wait_until(lambda: browser.get("/").status == 429, "the second refresh")
    with daemon.configured(CONFIG + "[limits]\nrefreshes_per_session = 0\n"):
        assert browser.get("/").status == 200


def test_a_user_sees_and_ends_only_their_sessions_in_this_application(account):
    add_user(account)
    for_ssh, wiki = issue(account, "ssh"), login(account, account, audience="wiki")
    with connect(account, for_ssh.token) as connection:
        # More than max_sessions, so that the oldest has to go.
        evicted, first, second, *others = (signed_in(account.name) for _ in range(6))
        assert evicted.get("/").status == 401
        listed = first.session_ids()
        assert len(listed) == 5 and not {for_ssh.session_id, wiki["session_id"]} & set(listed)

        for foreign in (for_ssh.session_id, wiki["session_id"]):
            assert first.post("/sessions/end", session_id=foreign).status == 404
        seconds, = second.get("/account").all(r'\(this browser\)\s*<button name="session_id" value="(.*?)"')
        assert first.post("/sessions/end", session_id=seconds).status == 303
        assert [browser.get("/").status for browser in (first, second, *others)] == [200, 401, 200, 200, 200]

        assert first.post("/sessions/end-others").status == 303
        assert [browser.get("/").status for browser in (first, *others)] == [200, 401, 401, 401]
        assert connection.is_open() and is_good(for_ssh.token) and is_good(wiki["access_token"])


def test_signing_out_ends_the_session_and_a_copy_of_the_cookie(email):
    browser = signed_in(email)
    copy, (tokens,) = browser.tab(), stored_tokens(email)
    assert copy.get("/").status == 200 and all(map(is_good, tokens))
    assert browser.post("/sign-out").status == 303
    assert not browser.cookie and copy.get("/").status == 401
    assert not any(map(is_good, tokens)) and not stored_tokens(email)


def test_the_cookie_is_guarded_and_no_secret_reaches_a_page_or_the_log(email):
    browser = Browser(proxied=True)
    replies = [browser.sign_in(email), browser.get("/"), browser.get("/account")]
    cookie, *attributes = replies[0].headers["Set-Cookie"].split("; ")
    assert cookie.startswith("__Host-")
    assert {"Secure", "HttpOnly", "SameSite=Lax", "Path=/"} <= set(attributes)
    assert {reply.headers["Cache-Control"] for reply in replies} == {"no-store"}

    tokens, = stored_tokens(email)
    assert browser.with_token(tokens[0]).status == 200
    log, sent = web.log(), "".join(f"{reply.headers}{reply.text}" for reply in replies)
    assert "/api/notes" in log
    assert not [secret for secret in (*tokens, AUTHTOK_PASSWORD) if secret in log + sent]
    assert browser.cookie not in log and browser.cookie.encode() not in web.DATABASE.read_bytes()


def test_a_form_from_another_site_is_refused(email):
    browser = signed_in(email)
    for origin in ("https://other.example", "http://localhost:8002", "null", None):
        assert browser.post("/notes", {"Origin": origin}, text="forged").status == 403
        assert Browser().sign_in(email, headers={"Origin": origin}).status == 403
    assert browser.get("/sign-out").status == 405
    assert browser.post("/notes", text="mine").status == 303
    assert browser.get("/").all("<li>(.*?)</li>") == ["mine"]


def test_input_that_the_bus_cannot_carry_is_refused(email):
    browser = Browser()
    assert browser.sign_in(email + "\0").status == browser.with_token("a\0b").status == 400
    assert browser.sign_in(email, "x" * 20000).status == 413
    assert browser.start("POST", "/sign-in", b"0\r\n\r\n",
                         {"Origin": web.URL, "Transfer-Encoding": "chunked"})().status == 411
    assert browser.sign_in(email).status == 303


def test_one_user_cannot_fill_the_database(email):
    browsers = [signed_in(email) for _ in range(22)]
    assert len(stored_tokens(email)) == 20
    for number in range(102):
        browsers[-1].post("/notes", text=number)
    assert browsers[-1].get("/").all("<li>(.*?)</li>") == [str(number) for number in range(2, 102)]


def test_the_audit_trail_has_each_visitors_address_and_only_the_proxy_can_name_another(email):
    direct, proxied, claim = Browser(), Browser(proxied=True), {"X-Forwarded-For": "192.0.2.1, 192.0.2.2"}
    for browser in (direct, proxied, Browser("127.0.0.1")):
        assert browser.sign_in(email, headers=claim).status == 303
    assert [entry["origin"] for entry in audit(email, "login")] == [
        direct.address, proxied.address, "192.0.2.2"]


def test_visitors_who_reach_a_limit_shut_out_none_of_300_others(email, tmp_path):
    names = [next(_emails) for _ in range(300)]
    hashed = run("openssl", "passwd", "-6", "-stdin", stdin=AUTHTOK_PASSWORD).stdout
    (tmp_path / "users.csv").write_text("email,hash\n" + "".join(f"{name},{hashed}" for name in names))
    authtok("user", "import", tmp_path / "users.csv")

    guesser = Browser()
    assert [guesser.sign_in("nobody", "a guess").status for _ in range(11)] == [401] * 10 + [429]
    reply = guesser.sign_in(email)
    assert reply.status == 429 and 800 < int(reply.headers["Retry-After"]) <= 900

    stale = signed_in(email)
    (token, _), = stored_tokens(email)
    authtok("revoke", "--user", email)
    assert {stale.get("/account").status for _ in range(10)} == {401}
    statuses = [stale.with_token(token).status for _ in range(210)]
    assert (statuses[0], statuses[-1]) == (401, 429)

    def visit(name):
        return len(signed_in(name).session_ids())

    with ThreadPoolExecutor(16) as pool:
        assert list(pool.map(visit, [email, *names])) == [1] * 301
    assert guesser.sign_in(email).status == 429


@pytest.mark.parametrize("outage", [daemon.masked, bus.stopped], ids=["daemon", "bus"])
def test_an_outage_is_a_503_that_signs_out_only_those_who_ask(outage, email):
    staying, leaving = signed_in(email), signed_in(email)
    copy, process = leaving.tab(), daemon.show("MainPID", "notes.service")
    with outage():
        reply = staying.get("/")
        assert (reply.status, reply.headers["Retry-After"]) == (503, "5")
        assert leaving.post("/sign-out").status == 303
    daemon.wait_for_bus_name()
    assert (staying.get("/").status, staying.tab(proxied=True).get("/").status) == (200, 200)
    assert copy.get("/").status == 401
    assert daemon.show("MainPID", "notes.service") == process


def test_the_guide_and_the_example_give_every_error_the_same_status():
    rows = re.findall(r"(?m)^\| (`.*`) \| (\d{3}) \|", web.GUIDE.read_text())
    in_guide = {error: int(status) for errors, status in rows for error in re.findall(r"\w+", errors)}
    assert in_guide == runpy.run_path(str(web.EXAMPLE / "authtok_bus.py"))["STATUS"]

    cells = re.findall(r"(?m)^\|  (.*)", MANUAL.read_text().partition("\n# ERRORS\n")[2])
    in_manual = set(re.findall(r"\w+", " ".join(cells)))
    assert "RateLimited" in in_manual and in_manual <= set(in_guide)
