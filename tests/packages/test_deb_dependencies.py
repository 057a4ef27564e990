"""The image has the build's libraries, which would hide a dependency that the package does not declare."""

import shutil

from drivers import cli, daemon, logins
from drivers.processes import run
from support import deb

# A server with ssh, and what the tests themselves run on.
KEPT = ["authtok", "systemd-sysv", "openssh-server", "sudo", "apt", "python3-pytest"]


def test_the_package_works_with_only_what_it_depends_on(account):
    # As on a machine that gets the bus along with the package.
    run("systemctl", "stop", "dbus.socket", "dbus.service", "systemd-logind.service")
    deb.install()
    run("apt-mark", "auto", *run("apt-mark", "showmanual").stdout.split())
    run("apt-mark", "manual", *KEPT)
    deb.apt("autoremove", "-oAPT::AutoRemove::RecommendsImportant=false",
            "-oAPT::AutoRemove::SuggestsImportant=false")
    assert not shutil.which("gcc")
    daemon.restart()
    run("systemctl", "reload", daemon.SERVICE)
    cli.authtok("doctor")

    with logins.connect(account, cli.issue(account, "ssh").token) as shell:
        cli.authtok("revoke", "--user", account.name)
        shell.wait_for_drop()
    # Without a dictionary, libpwquality refuses every password.
    cli.authtok("user", "set", account.name, "--password-stdin", stdin="plum kettle 41 gravel")
