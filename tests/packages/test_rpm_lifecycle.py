"""The RPM's payload and scriptlets, run on Debian with a stand-in for authselect."""

from pathlib import Path

import pytest
from drivers import cli, daemon, logins
from drivers.processes import run
from drivers.ssh_client import plain
from support import fedora, rpm, upgrade
from support.system import STATE_FOLDERS, daemon_runs, pam_stacks, password_works, ssh_admits

STACK = Path("/etc/pam.d/system-auth")


@pytest.fixture(scope="module", autouse=True)
def like_fedora():
    with fedora.imitated():
        yield


@pytest.fixture(autouse=True)
def installed():
    stock = pam_stacks()
    rpm.install()
    assert pam_stacks() == stock, "choosing a profile is left to the administrator"
    yield
    run("rpm", "--erase", "authtok", "authtok-client", check=False)
    run("rm", "-rf", *STATE_FOLDERS, daemon.CONFIG.parent, STACK)
    fedora.select("local")


def test_once_the_profile_is_selected_a_token_opens_ssh_and_revoking_closes_it(account):
    fedora.select("authtok")
    with logins.connect(account, cli.issue(account, "ssh").token) as shell:
        cli.authtok("revoke", "--user", account.name)
        shell.wait_for_drop()
    assert password_works(account)
    assert not ssh_admits(account, "wrong password")
    assert daemon.show("UnitFileState", daemon.SOCKET) == "enabled"
    cli.authtok("doctor", "--service", "sshd")


def test_with_pamaccess_a_token_obeys_access_conf(account):
    fedora.select("authtok", "with-pamaccess", "without-nullok", "with-sssd")
    issued = cli.issue(account, "ssh")
    assert ssh_admits(account, issued.token)

    Path("/etc/security/access.conf").write_text(f"-:{account.name}:ALL\n")
    assert plain(account, issued.token, "true").returncode == 255


def test_an_upgrade_keeps_users_tokens_keys_config_open_shells_and_a_loaded_module(account):
    fedora.select("authtok")
    upgrade.check_keeps_everything(rpm.upgrade, account)


def test_an_upgrade_writes_the_stack_anew_from_the_profile():
    fedora.select("authtok")
    current = STACK.read_text()
    STACK.write_text("# from an older profile\n")
    rpm.upgrade()
    assert STACK.read_text() == current


def test_erasing_leaves_the_profile_and_keeps_the_store(account):
    fedora.select("authtok", "with-faillock", "with-mdns4")
    issued = cli.issue(account, "ssh")

    rpm.erase()
    assert fedora.current() == ["local", "with-faillock", "with-mdns4"]
    assert not daemon_runs()
    assert password_works(account)

    rpm.install()
    run("systemctl", "start", daemon.SOCKET)
    fedora.select("authtok")
    assert ssh_admits(account, issued.token)


@pytest.mark.parametrize("before, after", [(["authtok"], ["local"]), (["authtok", "with-sssd"], ["sssd"]),
                                           (["authtok", "with-sssd", "with-sudo"], ["sssd", "with-sudo"]),
                                           (["authtok", "with-subid"], ["sssd", "with-subid"]),
                                           (["sssd", "with-faillock"], ["sssd", "with-faillock"])])
def test_erasing_selects_the_nearest_stock_profile(before, after):
    fedora.select(*before)
    rpm.erase()
    assert fedora.current() == after


def test_passwords_outlive_an_erase_that_could_not_leave_the_profile(account):
    fedora.select("authtok")
    STACK.write_text(f"# edited\n{STACK.read_text()}")

    assert "would not leave the profile" in rpm.erase()
    assert "pam_authtok.so" in pam_stacks()["password-auth"]
    assert password_works(account)
