"""Both kinds of package carry guests, keep them through an upgrade, and close them when they are removed."""

from contextlib import contextmanager
from pathlib import Path

import pytest
from drivers import cli, daemon, doctor, logins
from drivers.guests import Guest
from drivers.processes import run
from support import deb, fedora, rpm
from support.system import STATE_FOLDERS, ssh_admits


@contextmanager
def as_deb():
    deb.install()
    yield deb.upgrade, deb.purge, deb.install
    deb.purge()


@contextmanager
def as_rpm():
    def install():
        rpm.install()
        fedora.select("authtok")

    with fedora.imitated():
        install()
        yield rpm.upgrade, rpm.erase, install
        rpm.erase()
        run("rm", "-rf", *STATE_FOLDERS, daemon.CONFIG.parent)


@pytest.mark.parametrize("installed", [as_deb, as_rpm], ids=["deb", "rpm"])
def test_a_guest_outlives_an_upgrade_and_is_closed_by_removal(installed):
    guest, next_one = Guest(), Guest()
    with installed() as (upgrade, remove, install):
        # The name then has a deletion mark, which a purge must keep.
        guest.issue()
        cli.authtok("user", "remove", guest.name)
        issued = guest.issue("--group", "sudo")
        assert "authtok-guests-boot.service" in daemon.show("Wants", "multi-user.target")
        with logins.connect(guest, issued.token) as shell:
            guest.run(issued.token, "echo '@daily true' | crontab -; loginctl enable-linger")
            upgrade()
            assert shell.is_open() and guest.planted() == {"crontab", "linger"}
            assert [fault for fault in doctor.faults() if fault["check"] == "guests"] == []

            remove()
            shell.wait_for_drop()
        guest.assert_closed()

        install()
        assert not ssh_admits(guest, issued.token)
        assert Path(guest.archives()[-1]["jobs"], "crontab").exists()
        assert ssh_admits(next_one, next_one.issue().token) and next_one.uid > guest.uid
        cli.authtok("user", "remove", guest.name)
        assert not guest.exists()
