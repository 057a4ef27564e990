"""nginx and PostgreSQL run PAM as their own users, about other users."""

import base64
import http.client
from contextlib import closing
from pathlib import Path

import pytest

from drivers import daemon, pam_stack
from drivers.cli import authtok, decisions, is_good, issue, issue_refresh, refusal_reasons
from drivers.doctor import Case, assert_finds
from drivers.files import temporary_file
from drivers.processes import run

STACK = "auth required pam_authtok.so\naccount required pam_authtok.so\n"
CALLERS = "[callers]\nnginx = www-data\npostgresql = postgres\nwiki = www-data\n"
SITE = """server {
    listen 127.0.0.1:8080;
""" + "".join(f"""    location = /{name} {{
        auth_pam Tokens; auth_pam_service_name {name}; alias /etc/hostname;
    }}
""" for name in ("nginx", "postgresql", "wiki")) + "}\n"


@pytest.fixture(scope="module", autouse=True)
def servers():
    (access,) = Path("/etc/postgresql").glob("*/main/pg_hba.conf")
    with (pam_stack.service("nginx", STACK), pam_stack.service("postgresql", STACK),
          pam_stack.service("wiki", STACK), temporary_file("/etc/nginx/conf.d/test.conf", SITE),
          temporary_file(access, "local all postgres peer\nhost all all 127.0.0.1/32 pam\n")):
        run("systemctl", "start", "nginx", "postgresql")
        yield
        run("systemctl", "stop", "nginx", "postgresql")


def nginx_admits(account, token, service="nginx"):
    secret = base64.b64encode(f"{account.name}:{token}".encode()).decode()
    with closing(http.client.HTTPConnection("127.0.0.1", 8080)) as connection:
        connection.request("GET", f"/{service}", headers={"Authorization": f"Basic {secret}"})
        status = connection.getresponse().status
    assert status in (200, 401)
    return status == 200


def postgresql_admits(account, token):
    run("runuser", "-u", "postgres", "--", "createuser", account.name, check=False)
    result = run("env", f"PGPASSWORD={token}", "PGSSLMODE=disable", "psql", "-h", "127.0.0.1", "-U",
                 account.name, "-Atc",
                 "SELECT current_user", "postgres", check=False)
    assert result.stdout == f"{account.name}\n" or "PAM authentication failed" in result.stderr, result
    return result.returncode == 0


@pytest.mark.parametrize("service, admits", [("nginx", nginx_admits), ("postgresql", postgresql_admits)])
def test_issue_and_doctor_say_what_is_missing_and_their_fix_works(service, admits, account):
    issued = authtok("issue", account.name, "--for", service, "--uses", 1)
    token = issued.stdout.strip()
    fix = Case(account, token, service).assert_finds("caller", f"{service} runs PAM as", "[callers]")
    assert f'"{fix.splitlines()[-1]}" in [callers]' in issued.stderr
    assert not admits(account, token) and set(refusal_reasons(account)) == {"foreign-uid"}

    with daemon.configured(fix.split(":\n")[1]):
        assert "callers" not in authtok("issue", account.name, "--for", service).stderr
        assert Case(account, token, service).is_well()
        assert admits(account, token) and not admits(account, token)
    assert refusal_reasons(account)[-1] == "used-up"


def test_a_service_of_any_name_is_known_by_the_refusal_that_it_left(account):
    issued = authtok("issue", account.name, "--for", "wiki")
    assert "[callers]" in issued.stderr and not nginx_admits(account, issued.stdout.strip(), "wiki")
    assert_finds("caller", "wiki runs PAM as www-data", "wiki = www-data", "--service", "wiki")


def test_a_named_caller_checks_tokens_for_its_own_service_and_in_their_scope(account, other_account):
    with daemon.configured(CALLERS + "[scopes]\nweb = nginx\n"):
        assert not nginx_admits(account, issue(account, "postgresql").token, "postgresql")
        assert not nginx_admits(account, issue(account, "ssh,console,desktop,wiki").token)
        assert not nginx_admits(account, issue(account, "nginx", "--from", "127.0.0.1").token)
        assert not nginx_admits(account, issue(other_account, "nginx").token)
        rotating = issue_refresh(account, "nginx").token
        assert not nginx_admits(account, rotating) and is_good(rotating)
        assert refusal_reasons(account) == ["foreign-uid", "out-of-scope", "address-not-allowed",
                                            "wrong-user",
                                            "cannot-rotate"]

        issued = issue(account, "web")
        assert nginx_admits(account, issued.token)
        assert decisions(account)[-1]["origin"] == "uid:33"
        authtok("revoke", issued.session_id)
        assert not nginx_admits(account, issued.token)


def test_doctor_warns_that_such_a_caller_does_not_see_an_account_expire(account):
    token = issue(account, "nginx").token
    account.expire()
    with daemon.configured(CALLERS):
        assert nginx_admits(account, token) and Case(account, token, "nginx").is_well()
        assert any("ignores the Unix account's expiry" in finding["message"]
                   for finding in Case(account, token, "nginx").findings())


def test_nobody_else_may_ask_about_that_service(account, other_account):
    token = issue(account, "nginx").token
    with daemon.configured(CALLERS):
        asked = run(*other_account.command("pamtester", "nginx", account.name, "authenticate"), stdin=token,
                    check=False)
        assert asked.returncode != 0 and refusal_reasons(account) == ["foreign-uid"]
        assert nginx_admits(account, token)


def test_doctor_finds_a_stack_that_the_caller_cannot_get_through_and_a_caller_that_is_not_there(account):
    token = issue(account, "nginx").token
    with daemon.configured(CALLERS), pam_stack.service("nginx",
                                                       "@include common-auth\n@include common-account\n"):
        assert not nginx_admits(account, token)
        Case(account, token, "nginx").assert_finds("account", "pam_unix.so", "cannot read shadow")
    with daemon.configured("[callers]\nnginx = www-date\n"):
        assert_finds("caller", "no such Unix account", "")
