"""Installing, upgrading, removing and purging the Debian packages, with a password login after each."""

import re
from pathlib import Path

import pytest
from drivers import cli, daemon, logins
from drivers.accounts import Account
from drivers.processes import run
from support import SOURCE, deb, upgrade
from support.system import STATE_FOLDERS, daemon_runs, pam_stacks, password_works, ssh_admits

pytestmark = pytest.mark.usefixtures("purged_afterwards")


def test_after_the_first_install_a_token_opens_ssh_and_revoking_closes_it(account):
    assert run("getent", "passwd", "authtok", check=False).returncode != 0, "this test must come first"
    run("systemctl", "start", "polkit.service", "systemd-logind.service")
    bus = daemon.show("MainPID", "dbus.service")

    assert "edited by hand" not in deb.install()

    assert daemon.show("MainPID", "dbus.service") == bus
    with logins.connect(account, cli.authtok("issue", account.name).stdout.strip()) as shell:
        cli.authtok("revoke", "--user", account.name)
        shell.wait_for_drop()
    assert password_works(account)
    assert daemon.show("UnitFileState", daemon.SOCKET) == "enabled"
    assert daemon.CONFIG.read_text() == (SOURCE / "packaging/authtokd.conf").read_text()


def test_the_journal_knows_our_messages_once_installed():
    message = re.search(r"^-- (\w{32})", (SOURCE / "monitoring/authtok.catalog").read_text(), re.M)[1]
    assert message not in run("journalctl", "--list-catalog").stdout
    deb.install()
    assert message in run("journalctl", "--list-catalog").stdout


def test_an_upgrade_keeps_users_tokens_keys_config_open_shells_and_a_loaded_module(account):
    deb.install()
    upgrade.check_keeps_everything(deb.upgrade, account)


def test_an_upgrade_turns_nothing_back_on(account):
    deb.install()
    run("env", "DEBIAN_FRONTEND=noninteractive", "pam-auth-update", "--disable", "authtok")
    run("systemctl", "disable", "--now", daemon.SOCKET)
    daemon.CONFIG.unlink()

    assert "edited by hand" not in deb.upgrade()

    assert "pam_authtok" not in pam_stacks()["common-auth"]
    assert daemon.show("UnitFileState", daemon.SOCKET) == "disabled"
    assert daemon.show("ActiveState", daemon.SOCKET) == "inactive"
    assert not daemon.CONFIG.exists()


def test_removal_restores_the_stack_and_a_reinstall_brings_the_tokens_back(account):
    stock, departed = pam_stacks(), Account()
    deb.install()
    daemon.CONFIG.write_text(upgrade.EDIT)
    kept, orphaned = cli.issue(account, "ssh"), cli.issue(departed, "ssh")

    with logins.connect(account, kept.token) as shell:
        assert "edited by hand" not in deb.remove()
        assert shell.is_open()
    assert pam_stacks() == stock
    assert not daemon_runs()
    assert password_works(account)
    assert not ssh_admits(account, kept.token)
    departed.recreate(same_uid=True)

    deb.install()
    assert ssh_admits(account, kept.token)
    assert password_works(account)
    assert daemon.CONFIG.read_text() == upgrade.EDIT
    assert not cli.is_good(orphaned.token), "the deletion of an account went unnoticed"


def test_removal_takes_the_pam_lines_out_before_the_daemon_stops(account):
    deb.install()
    cli.issue(account, "ssh")
    deb.remove()
    [stopped, *_] = reversed(run("journalctl", "--output=short-unix", "--grep", "^Stopping authtokd.service",
                                 "--quiet", "--unit", daemon.SERVICE).stdout.splitlines())
    assert Path("/etc/pam.d/common-auth").stat().st_mtime < float(stopped.split()[0])


def test_purge_deletes_the_store_and_leaves_nothing_behind(account):
    stock = pam_stacks()
    deb.install()
    issued = cli.issue(account, "ssh")
    Account().recreate(same_uid=True)
    (daemon.STATE / "replaced").mkdir()
    (daemon.STATE / "replaced/store.db").touch()
    assert all(folder.exists() for folder in STATE_FOLDERS)

    with logins.connect(account, issued.token) as shell:
        deb.apt("purge", "authtok", "authtok-client")
        assert shell.is_open()

    assert run("find", "/etc", "/run", "/usr", "/var/lib", "-name", "*authtok*",
               "-not", "-path", "/run/systemd/*", "-not", "-path", "*/man3/*").stdout == ""
    assert pam_stacks() == stock
    assert password_works(account)
    deb.install()
    assert not cli.is_good(issued.token)


def test_purge_empties_a_store_that_is_a_mount_point(account, tmp_path):
    daemon.STATE.mkdir()
    run("mount", "--bind", tmp_path, daemon.STATE)
    deb.install()
    cli.issue(account, "ssh")
    assert (tmp_path / "store.db").exists()

    deb.purge()

    run("umount", daemon.STATE)
    daemon.STATE.rmdir()
    assert not list(tmp_path.iterdir())


def test_the_client_works_alone_and_leaves_the_system_as_it_is(account):
    stock = pam_stacks()
    deb.apt("install", deb.CLIENT)

    assert pam_stacks() == stock
    assert "authtok" not in run("systemctl", "list-unit-files").stdout
    assert cli.authtok("sessions", check=False).returncode == 3
    cli.authtok("ssh", "--save", "alice@127.0.0.1", stdin=f"atr_{'A' * 43}", by=account)
    assert any(path.is_file() for path in (account.home / ".local/state/authtok").rglob("*"))
