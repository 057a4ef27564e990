"""What the guest helper refuses, and what a guest cannot make it do."""

import ctypes
import json
import os
import socket
import subprocess
from contextlib import contextmanager
from pathlib import Path

import pytest

from drivers import daemon, directory, logins, polkit
from drivers.cli import authtok, issue
from drivers.directory import DirectoryAccount
from drivers.guests import ARCHIVES, HELPER, REGISTRY, Guest, scratch_folder
from drivers.processes import PATIENCE, run, wait_until
from drivers.sign_in import AUTHTOK_PASSWORD
from drivers.ssh_client import plain

SOCKET = "/run/authtok/guest.sock"


def accounts():
    return [Path("/etc", name).read_text() for name in ("passwd", "shadow", "group", "gshadow")]


@contextmanager
def changing_no_account():
    before = accounts()
    yield
    assert accounts() == before


def refusal(name, *options):
    with changing_no_account():
        result = authtok("issue", "--guest", *options, "--", name, check=False)
    assert result.returncode != 0 and result.stdout == ""
    return result.stderr


def ask_helper(operation, **request):
    """As a daemon that has been taken over could."""
    run("systemctl", "start", daemon.SERVICE)
    with socket.socket(socket.AF_UNIX, socket.SOCK_SEQPACKET) as connection:
        connection.connect(SOCKET)
        connection.send(json.dumps({"do": operation, "until": 2**31, **request}).encode())
        while "begin" in (reply := json.loads(connection.recv(1 << 17))):
            pass
    return reply


ODD_NAMES = ["root", "admin", "wheel", "-r", "Bob", "a b", "a:b", "a/b", "..", "1000", "a$", "é",
             "a\nb", "a" * 33]


def test_an_odd_name_is_refused_by_the_daemon_and_by_the_helper():
    for name in ODD_NAMES:
        assert "a guest's name has" in refusal(name), name
        with changing_no_account():
            assert "a guest's name has" in ask_helper("open", name=name)["error"]
    Guest("john.doe-2_" + "x" * 21).issue()


def test_an_existing_account_is_never_adopted(account):
    assert "authtok did not make it" in refusal(account.name)
    assert "authtok did not make it" in refusal("daemon")
    issue(account, "ssh")
    with changing_no_account(), subprocess.Popen(account.command("sleep", "60")) as process:
        assert "authtok did not make it" in ask_helper("open", name=account.name, uid=account.uid)["error"]
        for operation in "close", "remove", "set-deadline":
            assert ask_helper(operation, name=account.name, uid=account.uid)["steps"] == []
        assert run(HELPER, "--close", account.name, check=False).returncode == 1
        authtok("user", "remove", account.name)
        assert process.poll() is None and account.home.exists()
        process.kill()


def test_a_directorys_account_is_never_adopted_even_while_it_is_down(guest):
    with directory.running() as server:
        remote = DirectoryAccount()
        remote.home.rmdir()
        guest.plant(guest.issue().token)
        assert "authtok did not make it" in refusal(remote.name)
        assert "authtok did not make it" in ask_helper("open", name=remote.name)["error"]
        with server.down():
            assert "try again when it is up" in refusal(remote.name)
            assert "try again when it is up" in ask_helper("open", name=remote.name)["error"]

        with server.nslcd_frozen():
            guest.revoke(check=False)
            assert not guest.home.exists()
            assert f"\n{guest.name}:!:" in accounts()[1]
            assert ":1:" in accounts()[1].split(f"\n{guest.name}:")[1]
        guest.wait_for_closing()


def test_a_user_a_group_or_a_folder_of_that_name_is_not_taken_over(guest):
    authtok("user", "add", squatted := Guest().name, "--no-login")
    assert "is not a guest" in refusal(squatted)
    assert 'a group "plugdev" exists' in refusal("plugdev")
    guest.home.symlink_to("/etc")
    assert f"{guest.home} exists" in refusal(guest.name)


def test_only_ordinary_local_groups_are_given_out(guest):
    other = Guest()
    other.issue()
    for group, why in [("sudoo", "has no group"), ("0", "has no group"), ("-x", "has no group"),
                       ("root", "not given out"), ("authtok", "not given out"), (other.name, "not given out"),
                       ("a;b", "a group's name is")]:
        assert why in refusal(guest.name, f"--group={group}")
    assert "go with --guest" in authtok("issue", guest.name, "--group", "sudo", check=False).stderr


def test_a_home_base_that_others_can_write_in_is_refused(guest):
    with daemon.configured("[guests]\nhome_base = /var/tmp\n"):
        assert "others than root can write" in refusal(guest.name)


def test_an_account_that_replaced_a_guests_is_left_alone(guest):
    guest.issue()
    uid = guest.uid
    run("userdel", "--remove", guest.name)
    run("useradd", "--create-home", "--uid", uid, guest.name)
    with changing_no_account(), subprocess.Popen(guest.command("sleep", "60")) as process:
        assert "no longer a guest's" in guest.revoke().stdout
        authtok("user", "remove", guest.name)
        assert process.poll() is None and guest.home.exists()
        process.kill()
    assert "authtok did not make it" in refusal(guest.name)


def test_an_account_that_was_deleted_by_hand_loses_its_processes_and_its_home(guest):
    guest.run(guest.issue().token, "setsid --fork sleep 903 </dev/null &>/dev/null")
    uid = guest.uid
    with subprocess.Popen(["setpriv", f"--reuid={uid}", "sleep", "60"]) as process:
        run("userdel", "--force", guest.name)
        guest.revoke()
        assert process.wait() == -9 and not guest.home.exists() and len(guest.archives()) == 1


def test_opening_a_guest_takes_its_own_polkit_action(guest, account):
    with polkit.answering("org.authtok.issue", "yes"), changing_no_account():
        authtok("issue", account.name, by=account)
        refused = authtok("issue", guest.name, "--guest", by=account, check=False)
        assert "org.authtok.issue-guest" in refused.stderr
    with polkit.answering("org.authtok.issue-guest", "yes"):
        authtok("issue", guest.name, "--guest", by=account)
        guest.revoke()
        for command in ("list",), ("remove", f"{guest.name}.1"):
            assert "not authorized" in authtok("archive", *command, by=account, check=False).stderr


def test_only_root_and_the_daemon_reach_the_helper_and_only_root_writes_its_registry(guest, account):
    guest.issue()
    connect = ["python3", "-c", f"import socket; socket.socket(1, 5).connect('{SOCKET}')"]
    as_daemon = ["setpriv", "--reuid=authtok", "--regid=authtok", "--clear-groups"]
    assert "PermissionError" in run(*account.command(*connect), check=False).stderr
    run(*as_daemon, *connect)
    assert run(*as_daemon, "find", REGISTRY, "-writable", check=False).stdout == ""
    assert "Permission denied" in run(*account.command("ls", REGISTRY), check=False).stderr
    assert "CapEff:\t0000000000000000" in Path(f"/proc/{daemon.pid()}/status").read_text()


def test_a_guest_gets_no_password_link_or_sign_in_that_could_outlast_the_visit(guest):
    with daemon.configured("[sign_in]\nregistration = self\n[provider google]\nclient_id = a\n"), \
            polkit.answering("org.authtok.register-self", "yes"):
        guest.issue()
        for result in [authtok("register", "a@example.org", by=guest, stdin=AUTHTOK_PASSWORD, check=False),
                       authtok("user", "set", guest.name, "--password-stdin", stdin=AUTHTOK_PASSWORD,
                               check=False),
                       authtok("user", "set", guest.name, "--link", "google:a@example.org", check=False)]:
            assert "a guest has only the tokens" in result.stderr
        assert "cannot be unbound" in authtok("user", "set", guest.name, "--no-login", check=False).stderr


def test_a_daemon_with_another_store_leaves_the_machines_guests_alone(guest, tmp_path):
    guest.issue()
    run("timeout", "2", "authtokd", "--state-dir", tmp_path, "--socket", tmp_path / "socket", check=False)
    assert (tmp_path / "store.db").exists() and guest.state() == "open"


def test_forking_without_end_does_not_stop_the_closing(guest):
    """It ignores what it can, kills whatever else has its uid, and is in no login that a token opened."""
    guest.issue()
    (guest.home / "forks.py").write_text(
        "import os, resource, signal\nresource.setrlimit(resource.RLIMIT_NPROC, (150, 150))\n"
        "for number in signal.SIGTERM, signal.SIGHUP:\n    signal.signal(number, signal.SIG_IGN)\n"
        "signal.signal(signal.SIGCHLD, signal.SIG_IGN)\n"
        "while True:\n    try:\n        if os.fork() and os.fork():\n            os._exit(0)\n"
        "    except OSError:\n        pass\n")
    run("systemd-run", f"--uid={guest.name}", "--unit=forks", "--collect", "-pCPUQuota=50%",
        "-pRuntimeMaxSec=50", "-pExitType=cgroup", "-pKillSignal=KILL", "python3", guest.home / "forks.py")
    wait_until(lambda: len(guest.processes()) > 50, "the forking")
    guest.revoke()
    guest.assert_closed()


def test_what_a_key_login_started_as_root_ends_too(guest):
    guest.plant(guest.issue().token)
    Path("/etc/sudoers.d/sleep").write_text(f"{guest.name} ALL=NOPASSWD: /usr/bin/sleep\n")
    run("ssh", "-i", guest.key, "-oStrictHostKeyChecking=no", f"{guest.name}@127.0.0.1",
        "sudo -b sleep 904 </dev/null &>/dev/null")
    wait_until(lambda: run("pgrep", "-xf", "sleep 904", check=False).stdout, "the job")
    guest.revoke()
    assert run("pgrep", "-xf", "sleep 904", check=False).stdout == ""


def snapshot(folder):
    return run("find", folder, "-printf", "%p %y %U %m %s %C@\n").stdout


def test_links_and_mounts_in_the_home_make_root_touch_nothing_else(guest):
    precious = scratch_folder()
    (precious / "mounted").mkdir()
    run("mount", "-t", "tmpfs", "none", precious / "mounted")
    (precious / "file").write_text("precious")
    (precious / "mounted/file").write_text("precious")
    before = snapshot(precious)

    guest.run(guest.issue().token, f"ln -s {precious} folder; ln -s {precious}/file .ssh; rm .profile; "
                                   f"ln -s {precious}/file .profile; mkdir -p 'a b/c' d; "
                                   "mkfifo fifo; chmod 0 .")
    # An ordinary user could do the like with FUSE, which a container does not have.
    run("mount", "--rbind", precious, guest.home / "a b/c")
    run("mount", "--bind", precious, guest.home / "d")
    for _ in range(2):
        run("mount", "-t", "tmpfs", "none", guest.home)

    guest.revoke()
    guest.assert_closed()
    assert guest.name not in Path("/proc/self/mountinfo").read_text()
    guest.issue("--keep-home")
    guest.revoke()
    run("mount", "--bind", precious, ARCHIVES / f"{guest.name}.1/d")
    authtok("archive", "remove", f"{guest.name}.1")
    assert snapshot(precious) == before and not (ARCHIVES / f"{guest.name}.1").exists()


def small_disk():
    disk = scratch_folder()
    run("mount", "-t", "tmpfs", "-o", "size=40m,nr_inodes=6000,mode=755", "none", disk)
    return disk


@contextmanager
def moved_to(disk, folder):
    run("cp", "--archive", folder, disk)
    run("mount", "--bind", disk / folder.name, folder)
    try:
        yield
    finally:
        run("umount", "--lazy", folder)
        run("cp", "--archive", disk / folder.name, folder.parent)


FILLS = {"blocks": "cat /dev/zero >big", "inodes": "i=0; while : >$((i++)); do :; done"}


@pytest.mark.parametrize("fill", FILLS)
@pytest.mark.parametrize("folder, has_home", [(Path("/etc"), True), (Path("/etc"), False), (REGISTRY, False)],
                         ids=["home and etc", "etc", "registry"])
def test_filling_a_disk_does_not_stop_the_closing(guest, fill, folder, has_home):
    Guest().issue()
    disk = small_disk()
    run("mkdir", "--mode=1777", disk / "tmp")
    home_base = disk if has_home else "/home"
    with moved_to(disk, folder), daemon.configured(f"[guests]\nhome_base = {home_base}\n"):
        script = f"echo '@daily true' | crontab -; cd {'~' if has_home else disk / 'tmp'}; {FILLS[fill]}"
        assert "No space left" in plain(guest, guest.issue("--group", "sudo").token, script).stderr
        assert 0 in (os.statvfs(folder).f_bfree, os.statvfs(folder).f_ffree)
        guest.revoke()
        guest.assert_closed()
        assert not (disk / guest.name).exists() and not list(folder.glob(".authtok-reserve-*"))


def test_a_process_that_cannot_finish_dying_does_not_stop_the_closing(guest):
    """A tracer holds it at its exit, as a FUSE server that never answers would."""
    seize, detach, at_exit = 0x4206, 17, 0x40
    guest.issue()
    with subprocess.Popen(["sleep", "60"], user=guest.uid) as stuck:
        libc = ctypes.CDLL(None)
        assert libc.ptrace(seize, stuck.pid, None, ctypes.c_void_p(at_exit)) == 0
        try:
            guest.revoke()
            assert guest.state() == "closed" and len(guest.processes()) == 1
            assert "stuck in the kernel" in authtok("audit", "--user", guest.name).stdout
        finally:
            libc.ptrace(detach, stuck.pid, None, None)


def test_a_key_login_that_was_held_up_past_the_closing_is_ended(guest):
    guest.plant(guest.issue().token)
    with logins.gate("sshd", "common-account") as gate, \
            subprocess.Popen(["ssh", "-i", guest.key, "-oStrictHostKeyChecking=no", f"{guest.name}@127.0.0.1",
                              "sleep 60"], stdin=subprocess.DEVNULL) as ssh:
        gate.wait_for_login()
        guest.revoke()
        gate.open()
        assert ssh.wait(PATIENCE) == 255
    wait_until(lambda: guest.steps("close-guest").count("record-closed") == 2, "the second closing")
    guest.assert_closed()
