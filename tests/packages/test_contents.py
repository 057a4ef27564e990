"""What the packages hold, and what the distributions' linters say of it."""

import re
import sys

import pytest
from drivers.processes import run
from support import SOURCE, deb, manual_pages, rpm


def test_lintian_has_nothing_to_say():
    result = run("lintian", "--allow-root", "--display-info", "--fail-on", "error,warning,info",
                 deb.SERVER, deb.CLIENT, deb.RELAY, check=False)
    assert (result.returncode, result.stdout) == (0, ""), result.stdout + result.stderr


def test_rpmlint_has_nothing_to_say():
    result = run("rpmlint", "--config", SOURCE / "packaging/rpm/rpmlint.toml",
                 rpm.SERVER, rpm.CLIENT, rpm.RELAY, rpm.SELINUX, rpm.SOURCE_PACKAGE, check=False)
    assert "5 packages and 0 specfiles checked; 0 errors, 0 warnings" in result.stdout, result.stdout


@pytest.mark.parametrize("kind", [deb, rpm], ids=["deb", "rpm"])
def test_every_man_page_is_packaged(kind):
    assert manual_pages() <= kind.files(kind.SERVER) | kind.files(kind.CLIENT) | kind.files(kind.RELAY)


@pytest.mark.parametrize("kind, zsh", [(deb, "vendor-completions"), (rpm, "site-functions")],
                         ids=["deb", "rpm"])
def test_the_client_has_its_programs_man_page_and_completions(kind, zsh):
    assert kind.files(kind.CLIENT) >= {
        "/usr/bin/authtok", "/usr/bin/authtok-ssh", "/usr/bin/authtok-askpass",
        "/usr/share/man/man1/authtok.1.gz", "/usr/libexec/authtok/complete",
        "/usr/share/bash-completion/completions/authtok", f"/usr/share/zsh/{zsh}/_authtok",
        "/usr/share/fish/vendor_completions.d/authtok.fish"}


def test_the_client_needs_no_pam_daemon_or_bus():
    needs = run("dpkg-deb", "--field", deb.CLIENT, "Depends").stdout + rpm.query(rpm.CLIENT, "--requires")
    assert "libsodium" in needs
    assert not re.findall(r"pam|polkit|dbus|sqlite|\bsystemd\b|authtok", needs)


def test_only_the_relay_needs_libcurl():
    assert [["libcurl" in needs for needs in (run("dpkg-deb", "--field", in_deb, "Depends").stdout,
                                              rpm.query(in_rpm, "--requires"))]
            for in_deb, in_rpm in ((deb.SERVER, rpm.SERVER), (deb.CLIENT, rpm.CLIENT), (deb.RELAY, rpm.RELAY))
            ] == [[False, False], [False, False], [True, True]]


def test_the_rpm_uses_fedoras_paths():
    files = rpm.files(rpm.SERVER)
    assert files >= {
        f"/usr/{'lib64' if sys.maxsize > 2**32 else 'lib'}/security/pam_authtok.so",
        "/usr/lib/systemd/system/authtokd.service", "/usr/lib/systemd/system/authtokd.socket",
        "/usr/lib/systemd/catalog/authtok.catalog", "/usr/lib/sysusers.d/authtok.conf",
        "/usr/share/authselect/vendor/authtok/system-auth", "/usr/share/authselect/vendor/authtok/README"}
    assert not [path for path in files if re.search("^/lib|-linux-gnu|pam-configs", path)]


@pytest.mark.parametrize("package", [rpm.SERVER, rpm.RELAY, rpm.SELINUX], ids=["server", "relay", "selinux"])
def test_no_scriptlet_has_an_unexpanded_macro(package):
    scriptlets = rpm.query(package, "--scripts")
    assert "postinstall scriptlet" in scriptlets
    assert "%" not in scriptlets


def test_the_source_rpm_has_the_spec_and_the_tree_but_no_build_products(tmp_path):
    run("rpm", "--install", "--define", f"_topdir {tmp_path}", rpm.SOURCE_PACKAGE)
    [archive] = (tmp_path / "SOURCES").iterdir()
    top = {name.split("/")[1] for name in run("tar", "--list", "--file", archive).stdout.splitlines()}
    assert (tmp_path / "SPECS/authtok.spec").exists()
    assert "meson.build" in top
    assert not top & {".git", "dist", "build"}
