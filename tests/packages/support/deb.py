"""The Debian packages, handled by apt."""

import functools
import tempfile
from pathlib import Path

from drivers.processes import run

from . import built

SERVER = built("authtok_*.deb")
CLIENT = built("authtok-client_*.deb")
RELAY = built("authtok-relay_*.deb")


def apt(*arguments):
    """Returns all that it printed."""
    result = run("env", "DEBIAN_FRONTEND=noninteractive", "apt-get", "--yes", *arguments)
    return result.stdout + result.stderr


def install():
    return apt("install", SERVER, CLIENT)


def install_all_anew():
    """Puts this tree's packages in place of a release's, which has the same version until that is raised."""
    return apt("install", "--reinstall", SERVER, CLIENT, RELAY)


def remove():
    return apt("remove", "authtok")


def purge():
    run("env", "DEBIAN_FRONTEND=noninteractive", "dpkg", "--purge", "authtok", "authtok-client",
        "authtok-relay")


@functools.cache
def _next_release(package):
    """The same programs under a higher version, with one more comment in the default configuration."""
    tree = Path(tempfile.mkdtemp(), "tree")
    tree.parent.chmod(0o755)
    run("dpkg-deb", "--raw-extract", package, tree)
    version = run("dpkg-deb", "--field", package, "Version").stdout.strip()
    control = tree / "DEBIAN/control"
    control.write_text(control.read_text().replace(f"Version: {version}", f"Version: {version}.1")
                       .replace(f"authtok-client (= {version})", f"authtok-client (= {version}.1)"))
    for config in tree.rglob("authtokd.conf"):
        config.write_text(config.read_text() + "#new_key = 1\n")
    run("dpkg-deb", "-Znone", "--build", tree)
    return tree.with_suffix(".deb")


def upgrade():
    output = apt("install", _next_release(SERVER), _next_release(CLIENT))
    assert "2 upgraded" in output
    return output


def files(package):
    listing = run("dpkg-deb", "--contents", package).stdout.splitlines()
    return {line.split()[5].removeprefix(".") for line in listing if not line.startswith("d")}
