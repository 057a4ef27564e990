"""The relay under systemd, and a place for the files that it reads."""

import shutil
from contextlib import contextmanager
from pathlib import Path

from . import daemon
from .processes import run

SERVICE = "authtok-relay.service"
SOCKET = "authtok-relay.socket"


@contextmanager
def readable_folder():
    """The relay has a /tmp of its own."""
    path = Path("/etc/authtok-test")
    path.mkdir(0o755)
    try:
        yield path
    finally:
        shutil.rmtree(path)


def section(name, keys):
    return f"[{name}]\n" + "".join(f"{key} = {value}\n" for key, value in keys.items())


def is_running():
    return daemon.show("ActiveState", SERVICE) == "active"


def stop():
    run("systemctl", "stop", SERVICE)
