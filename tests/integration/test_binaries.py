"""What the linker made."""

import graphlib
import os
import re
import subprocess
from pathlib import Path

import pytest


def readelf(path, *flags):
    return subprocess.check_output(["readelf", "--wide", *flags, path], text=True, env={"LC_ALL": "C"})


def test_the_module_exports_only_its_entry_points(programs):
    exported = re.findall(r"(?:GLOBAL|WEAK) +DEFAULT +\d+ (\S+)", readelf(programs.module, "--dyn-syms"))
    assert set(exported) == {f"pam_sm_{name}" for name in
                             ("authenticate", "setcred", "acct_mgmt", "open_session", "close_session")}


def test_the_module_links_only_libc_and_libpam(programs):
    needed = set(re.findall(r"\(NEEDED\).*\[(lib[^.]+)", readelf(programs.module, "--dynamic")))
    assert needed - ({"libasan", "libubsan"} if programs.sanitizer_runtime else set()) == {"libc", "libpam"}


@pytest.mark.parametrize("name", ["daemon", "cli", "module"])
def test_each_binary_is_hardened(programs, name):
    text = readelf(getattr(programs, name), "--file-header", "--segments", "--dynamic", "--dyn-syms")
    assert re.search(r"Type: +DYN", text)
    assert re.search(r"GNU_STACK.* RW ", text)
    assert "GNU_RELRO" in text and "BIND_NOW" in text and "__stack_chk_fail" in text
    assert not re.search("TEXTREL|RPATH|RUNPATH", text)
    # The sanitizers take the place of _FORTIFY_SOURCE.
    assert re.search("__asan_init" if programs.sanitizer_runtime else r"__\w+printf_chk", text)


@pytest.mark.parametrize("folders", ["authtokd/*.p", "authtok/authtok.p", "authtok-relay/*.p", "common/*.p",
                                     "pam_authtok/*.p"])
def test_no_files_call_each_other_in_a_circle(folders):
    """Includes do not show one, where several files share a header."""
    homes, wants = {}, {}
    for path in Path(os.environ["AUTHTOK_BUILD"]).glob(f"{folders}/*.o"):
        listing = subprocess.check_output(["nm", "--portability", path], text=True)
        symbols = [line.split()[:2] for line in listing.splitlines()]
        homes |= {name: path.name for name, kind in symbols if kind in "TDRB"}
        wants[path.name] = {name for name, kind in symbols if kind == "U"}
    calls = {file: {homes[name] for name in names & homes.keys()} for file, names in wants.items()}
    assert any(calls.values())
    graphlib.TopologicalSorter(calls).prepare()
