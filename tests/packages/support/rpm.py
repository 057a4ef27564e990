"""The RPM packages, handled by Debian's rpm, whose database knows nothing that they require."""

from drivers.processes import run

from . import built

SERVER = built("authtok-[0-9]*[!c].rpm")
CLIENT = built("authtok-client-*.rpm")
RELAY = built("authtok-relay-*.rpm")
SELINUX = built("authtok-selinux-*.rpm")
SOURCE_PACKAGE = built("authtok-*.src.rpm")


def rpm(*arguments):
    """Returns all that it printed. rpm itself only warns of a scriptlet that failed."""
    result = run("rpm", "--nodeps", *arguments)
    assert "scriptlet failed" not in result.stderr
    return result.stdout + result.stderr


def install():
    return rpm("--install", SERVER, CLIENT)


def install_all_anew():
    """Puts this tree's packages in place of a release's, which has the same version until that is raised."""
    same = run("rpm", "--query", "authtok").stdout.strip() == SERVER.stem
    return rpm("--reinstall" if same else "--upgrade", SERVER, CLIENT, RELAY)


def upgrade():
    """A reinstall runs the scriptlets of an upgrade."""
    return rpm("--reinstall", SERVER, CLIENT)


def erase():
    return rpm("--erase", "authtok", "authtok-client")


def query(package, option):
    return run("rpm", "--query", "--package", option, package).stdout


def files(package):
    return set(query(package, "--list").splitlines())
