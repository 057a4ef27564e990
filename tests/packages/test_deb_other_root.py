"""The maintainer scripts, where an image is being built: in a bare chroot, or from outside it."""

from drivers import cli, daemon
from drivers.processes import run
from support import deb
from support.system import daemon_runs, other_root, pam_stacks, ssh_admits

DPKG = ["env", "DEBIAN_FRONTEND=noninteractive", "dpkg"]


def test_they_work_in_a_chroot_with_no_proc_and_start_nothing(tmp_path):
    stock = pam_stacks()
    # Without what is mounted below it. dpkg itself needs /dev.
    run("mount", "--bind", "/", tmp_path)
    run("mount", "--rbind", "--make-rslave", "/dev", tmp_path / "dev")
    run("mount", "--bind", deb.SERVER.parent, tmp_path / "mnt")
    try:
        assert not list((tmp_path / "proc").iterdir())
        run("chroot", tmp_path, *DPKG, "--install",
            *(f"/mnt/{package.name}" for package in (deb.SERVER, deb.CLIENT, deb.RELAY)))
        assert "pam_authtok" in pam_stacks()["common-auth"]
        assert daemon.show("ActiveState", daemon.SOCKET) == "inactive" and not daemon_runs()
        run("chroot", tmp_path, *DPKG, "--purge", "authtok", "authtok-client", "authtok-relay")
        assert pam_stacks() == stock
    finally:
        run("umount", "--lazy", tmp_path)


def test_run_from_outside_they_change_that_tree_and_not_this_one(account, tmp_path, purged_afterwards):
    root = other_root(tmp_path)
    dpkg = [*DPKG, f"--root={root}", "--force-script-chrootless"]
    stack, config = root / "etc/pam.d/common-auth", root / daemon.CONFIG.relative_to("/")
    stock = pam_stacks()

    run(*dpkg, "--install", deb.SERVER, deb.CLIENT)
    assert "pam_authtok" in stack.read_text() and config.exists()
    assert pam_stacks() == stock and not daemon.CONFIG.exists()

    deb.install()
    token = cli.issue(account, "ssh").token
    run("cp", "--archive", daemon.STATE, root / "var/lib")
    run(*dpkg, "--purge", "authtok", "authtok-client")
    assert "pam_authtok" not in stack.read_text() and not config.exists()
    assert not list(root.glob("var/lib/authtok*"))
    assert daemon.CONFIG.exists() and (daemon.STATE / "store.db").exists()
    assert ssh_admits(account, token)
