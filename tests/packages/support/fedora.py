"""Makes the container enough like Fedora to run the RPM's payload: sshd takes its stack from authselect."""

import shutil
from pathlib import Path

from drivers.processes import run

from . import rpm

STOCK_STACK = """\
auth required pam_faillock.so preauth silent {include if "with-faillock"}
auth required pam_unix.so
account required pam_unix.so
session required pam_unix.so
"""


def imitate():
    shutil.copy(Path(__file__).with_name("authselect"), "/usr/bin")
    for profile in ("local", "sssd"):
        folder = Path("/usr/share/authselect/default", profile)
        folder.mkdir(parents=True)
        for stack in ("system-auth", "password-auth"):
            (folder / stack).write_text(STOCK_STACK)
    select("local")

    Path("/etc/pam.d/sshd").write_text("auth substack password-auth\n"
                                       "account include password-auth\n"
                                       "session required pam_loginuid.so\n"
                                       "session include password-auth\n")
    # Debian's libpam looks in another folder.
    [module] = (path for path in rpm.files(rpm.SERVER) if path.endswith("/pam_authtok.so"))
    next(Path("/usr/lib").glob("*/security/pam_unix.so")).with_name("pam_authtok.so").symlink_to(module)


def select(profile, *features):
    run("authselect", "select", profile, *features)


def current():
    return run("authselect", "current", "--raw").stdout.split()
