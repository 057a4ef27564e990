"""A program that was written against a release finds all that it used in this tree's packages."""

from contextlib import contextmanager
from pathlib import Path
from types import SimpleNamespace

import pytest
from drivers import daemon
from support import deb, interface, scenario
from support.releases import RELEASES

DAEMON, COMMAND = Path("/usr/sbin/authtokd"), Path("/usr/bin/authtok")
MODULE = next(Path(path) for path in deb.files(deb.SERVER) if path.endswith("/pam_authtok.so"))
# For each kind: a file, a string in it, and what is gone once that string is changed.
RENAMES = {
    "bus members": (DAEMON, "UnlockUser", "Admin.UnlockUser"),
    "bus options": (DAEMON, "drop_old", "drop_old"),
    "commands": (COMMAND, "user unlock", "authtok user unlock"),
    "flags": (COMMAND, "keep-running", "--keep-running"),
    "configuration keys": (DAEMON, "hash_passes", "hash_passes"),
    "module options": (MODULE, "daemon_user=", "daemon_user=x"),
}


@pytest.fixture(scope="module", params=RELEASES, ids=str)
def release(request):
    """Learns what the release has, and then puts this tree in its place."""
    deb.apt("install", *request.param.debs())
    played = scenario.play()
    lists = interface.listed(request.param)
    for kind in interface.KINDS:
        assert lists[kind] and not interface.missing(kind, lists), f"the release's {kind} were misread"

    deb.install_all_anew()
    daemon.restart()
    yield SimpleNamespace(lists=lists, used=played.used, members=played.members)
    deb.purge()


@contextmanager
def renamed(program, string):
    """Changes the first letter of a string in an installed program."""
    def replace(content):
        new = program.with_name("renamed")
        new.write_bytes(content)
        new.chmod(program.stat().st_mode)
        new.rename(program)
        if program == DAEMON:
            daemon.restart()

    original = program.read_bytes()
    assert f"{string}\0".encode() in original
    replace(original.replace(f"{string}\0".encode(), f"Z{string[1:]}\0".encode()))
    try:
        yield
    finally:
        replace(original)


@pytest.mark.parametrize("kind", interface.KINDS)
def test_none_is_gone(release, kind):
    assert interface.missing(kind, release.lists) == []


@pytest.mark.parametrize("kind", RENAMES)
def test_one_that_is_renamed_is_missed(release, kind):
    program, string, name = RENAMES[kind]
    with renamed(program, string):
        assert {entry[0] for entry in interface.missing(kind, release.lists)} == {name}


def test_a_program_that_is_moved_is_missed(release):
    moved = DAEMON.rename(DAEMON.with_name("moved"))
    try:
        assert interface.missing("programs", release.lists) == [(str(DAEMON),)]
    finally:
        moved.rename(DAEMON)


def test_the_scenario_uses_every_command_and_method(release):
    methods = {name for name, sort, *_ in release.lists["bus members"] if sort == "method"}
    assert (methods | {name for name, in release.lists["commands"]}) - release.used == set()


def test_no_member_of_a_result_is_gone_or_has_another_type(release):
    assert sorted(release.members - scenario.play().members) == []


def test_a_member_that_is_renamed_is_missed_on_the_bus_and_in_json(release):
    with renamed(DAEMON, "has_password"):
        gone = {member.partition(", ")[2] for member in release.members - scenario.play().members}
    assert {"Admin.GetUser.has_password: b", "authtok user list[].has_password: bool"} <= gone
    assert all("has_password" in member for member in gone)
