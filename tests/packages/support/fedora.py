"""Makes the container enough like Fedora to run the RPM's payload: sshd takes its stack from authselect."""

import shutil
from contextlib import contextmanager
from pathlib import Path

from drivers.files import temporary_file
from drivers.processes import run

from . import rpm, stock_profiles

SSHD_STACK = """\
auth substack password-auth
account include password-auth
session required pam_loginuid.so
session include password-auth
"""
STOCK_STACK = """\
auth required pam_faillock.so preauth silent {include if "with-faillock"}
auth required pam_unix.so
account required pam_unix.so
session required pam_unix.so
"""


@contextmanager
def imitated():
    shutil.copy(Path(__file__).with_name("authselect"), "/usr/bin")
    for profile, features in stock_profiles.FEATURES.items():
        folder = Path("/usr/share/authselect/default", profile)
        folder.mkdir(parents=True, exist_ok=True)
        for stack in ("system-auth", "password-auth"):
            (folder / stack).write_text(STOCK_STACK)
        # A profile has the features that its templates name.
        (folder / "postlogin").write_text("".join(f'# {{include if "{name}"}}\n' for name in features))
    select("local")

    # Debian's libpam looks in another folder.
    [module] = (path for path in rpm.files(rpm.SERVER) if path.endswith("/pam_authtok.so"))
    link = next(Path("/usr/lib").glob("*/security/pam_unix.so")).with_name("pam_authtok.so")
    link.symlink_to(module)
    try:
        with temporary_file("/etc/pam.d/sshd", SSHD_STACK):
            yield
    finally:
        link.unlink()


def select(profile, *features):
    run("authselect", "select", profile, *features)


def current():
    return run("authselect", "current", "--raw").stdout.split()
