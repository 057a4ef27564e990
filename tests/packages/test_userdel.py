"""The hook ends a deleted account's binding wherever it can, and never makes userdel fail."""

import errno
from contextlib import contextmanager
from pathlib import Path

import pytest
from drivers import cli
from drivers.processes import run
from support import deb
from support.system import other_root

HOOK = "/etc/shadow-maint/userdel-post.d/50-authtok"
MARKS = Path("/var/lib/authtok-deleted")
WARNING = "authtok user remove"


@pytest.fixture(scope="module", autouse=True)
def installed():
    deb.install()


@contextmanager
def mounted(*arguments):
    run("mount", *arguments)
    try:
        yield
    finally:
        run("umount", arguments[-1])


def delete_and_add_again(account, *userdel):
    """Returns what userdel complained of."""
    result = run(*userdel, account.name)
    run("useradd", "--no-user-group", "--uid", account.uid, account.name)
    return result.stderr


def check_ends_the_binding(account, *userdel):
    """Twice, since the second binding is made under the first mark."""
    for _ in range(2):
        token = cli.issue(account, "ssh").token
        assert cli.is_good(token)
        complaints = delete_and_add_again(account, *userdel)
        assert not cli.is_good(token)
        assert complaints == ""
        cli.authtok("user", "remove", account.name)


def fill(folder):
    with pytest.raises(OSError) as error:
        (folder / ".filler").write_bytes(bytes(1 << 20))
    assert error.value.errno == errno.ENOSPC


@pytest.mark.parametrize("way", ["chroot", "--root"])
def test_in_a_root_with_no_proc_or_dev(account, way, tmp_path):
    # Without what is mounted below it.
    with mounted("--bind", "/", tmp_path), mounted("-t", "tmpfs", "-o", "ro", "none", tmp_path / "dev"):
        assert not list((tmp_path / "proc").iterdir())
        check_ends_the_binding(account, *(["chroot", tmp_path, "userdel"] if way == "chroot"
                                          else ["userdel", "--root", tmp_path]))


def test_marks_differ_with_no_random_numbers_and_the_same_time_and_process_id(tmp_path):
    marks = set()
    with mounted("--bind", "/", tmp_path), mounted("--bind", "/usr/bin/true", tmp_path / "usr/bin/date"):
        for _ in range(3):
            run("unshare", "--pid", "--fork", "--root", tmp_path, "env", "-i", "SUBJECT=alice", HOOK)
            marks.add((MARKS / "alice").read_bytes()[:46])
    assert len(marks) == 3


def test_on_a_full_disk_an_earlier_mark_is_replaced(account):
    with mounted("-t", "tmpfs", "-o", "size=64k,mode=755", "none", MARKS):
        delete_and_add_again(account, "userdel")
        fill(MARKS)
        run("systemctl", "restart", "authtokd.service")
        check_ends_the_binding(account, "userdel")


def test_on_a_full_disk_the_first_mark_is_empty_and_then_it_warns(account):
    with mounted("-t", "tmpfs", "-o", "size=64k,mode=755", "none", MARKS):
        fill(MARKS)
        run("systemctl", "restart", "authtokd.service")
        token = cli.issue(account, "ssh").token
        assert cli.is_good(token)
        assert WARNING not in delete_and_add_again(account, "userdel")
        assert not cli.is_good(token)
        assert f"{WARNING} {account.name}" in delete_and_add_again(account, "userdel")


def test_a_mark_that_cannot_be_overwritten_is_emptied():
    run("env", "SUBJECT=bob", HOOK)
    assert (MARKS / "bob").read_text()
    assert WARNING not in run("prlimit", "--fsize=0", "env", "SUBJECT=bob", HOOK).stderr
    assert (MARKS / "bob").read_text() == ""


def test_on_a_read_only_disk_it_says_what_to_do(account):
    with mounted("--bind", "-o", "ro", "/var/lib", "/var/lib"):
        assert f"{WARNING} {account.name}" in delete_and_add_again(account, "userdel")
    assert WARNING not in delete_and_add_again(account, "userdel")


@pytest.mark.parametrize("option", ["--prefix {}", "--prefix={}/", "-P {}"])
def test_with_a_prefix_the_mark_goes_to_that_tree_and_not_to_this_one(account, option, tmp_path):
    token = cli.issue(account, "ssh").token
    root = other_root(tmp_path)
    (root / "var/lib/authtok").mkdir()

    assert run("userdel", *option.format(root).split(), account.name).stderr == ""

    assert (root / MARKS.relative_to("/") / account.name).read_text()
    assert cli.is_good(token)


def test_a_prefix_that_is_this_tree_ends_the_binding(account):
    check_ends_the_binding(account, "userdel", "--prefix", "/")


def test_a_tree_that_never_had_authtok_gets_no_mark(account, tmp_path):
    root = other_root(tmp_path)
    assert run("userdel", "--prefix", root, account.name).stderr == ""
    assert not list(root.glob("var/lib/authtok*")) and not (MARKS / account.name).exists()


def test_a_link_in_the_other_tree_is_not_followed_into_this_one(account, tmp_path):
    root = other_root(tmp_path)
    (root / "var/lib/authtok").mkdir()
    (root / MARKS.relative_to("/")).symlink_to(MARKS)
    assert WARNING in run("userdel", "--prefix", root, account.name).stderr
    assert not (MARKS / account.name).exists()
