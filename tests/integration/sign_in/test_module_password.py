"""The module's option "password"."""

from harness.accounts import ALICE, BOB
from harness.pam import SUCCESS
from harness.programs import needs_root

from .app import PASSWORD, WRONG, outcome


def admits(pam, secret=PASSWORD, **keywords):
    return pam.admits(secret, options="password", **keywords)


def test_a_password_is_taken_only_under_the_option_and_opens_no_session(service, pam):
    before = service.daemon.last_audit()
    assert not pam.admits(PASSWORD)
    assert service.daemon.last_audit() == before

    assert not admits(pam, WRONG)
    assert admits(pam)
    assert service.daemon.session_ids() == set()


def test_a_sufficient_line_that_took_the_password_also_passes_setcred(service, pam):
    stack = "auth sufficient {authtok}\nauth required pam_deny.so\n"
    with pam.start(stack=stack, options="password") as login:
        assert login.call("authenticate", PASSWORD).result == login.call("setcred").result == SUCCESS


def test_a_password_opens_only_what_signing_in_could(service, pam):
    assert not admits(pam, service="sudo")
    assert service.reason() == "out-of-scope"
    service.admin("SetUser", "alice", allow="sudo")
    assert admits(pam, service="sudo")


def test_the_prompt_and_the_bus_share_one_lockout_which_spares_tokens(service, app, pam):
    assert [admits(pam, WRONG) for _ in range(3)] == [False] * 3
    assert [outcome(app.login, password=WRONG) for _ in range(2)] == ["InvalidCredentials"] * 2
    assert not admits(pam)
    assert service.reason() == "locked"
    assert admits(pam, service.issue()["token"])
    service.admin("UnlockUser", "alice")
    assert admits(pam)


def test_a_remote_address_past_its_limit_is_refused_a_password_but_not_a_token(service, pam):
    service.configure(limits={"failures": 2})
    assert [admits(pam, WRONG, rhost="192.0.2.7") for _ in range(2)] == [False] * 2
    assert not admits(pam, rhost="192.0.2.7")
    assert service.reason() == "rate-limited"
    assert admits(pam, service.issue()["token"], rhost="192.0.2.7")
    assert admits(pam, rhost="192.0.2.8")


@needs_root
def test_a_locker_checks_the_password_of_its_own_uid_only(service, pam):
    assert not admits(pam, service="i3lock", uid=BOB)
    assert service.reason() == "foreign-uid"
    assert admits(pam, service="i3lock", uid=ALICE)


def test_a_password_does_not_open_a_new_account_of_the_same_name(service, pam, accounts):
    assert admits(pam)
    accounts.remove("alice")
    accounts.add("alice", ALICE)
    assert not admits(pam)
    assert service.reason() == "account-changed"


def test_a_password_is_waited_for_longer_than_a_token(service, pam):
    service.configure(passwords={"hash_memory_mib": 256, "hash_passes": 8})
    assert admits(pam)
