"""What the running daemon takes of the machine."""

import re
import time
from pathlib import Path

from drivers import daemon


def _mebibytes(file, field):
    text = Path(f"/proc/{daemon.pid()}/{file}").read_text()
    return int(re.search(rf"(?m)^{field}:\s+(\d+) kB", text)[1]) / 1024


def proportional():
    return _mebibytes("smaps_rollup", "Pss")


def peak():
    """The most that was ever resident, with all of each shared library."""
    return _mebibytes("status", "VmHWM")


def is_busy():
    """Watches for a fifth of a second."""
    stat = Path(f"/proc/{daemon.pid()}/stat")
    before = stat.read_text().split()[13:15]
    time.sleep(0.2)
    return stat.read_text().split()[13:15] != before
