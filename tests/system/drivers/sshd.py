"""SSH servers on loopback: the stock one, and others that differ from it by a few options."""

import itertools
import threading
from pathlib import Path

from .processes import run, wait_until

_ports = {(): 22}
_lock = threading.Lock()


def port(*options):
    """Returns the port of a server with these sshd_config options, starting it if need be."""
    with _lock:
        if options not in _ports:
            _ports[options] = _start(options)
        return _ports[options]


def _listening(number):
    return bool(run("ss", "-Hltn", f"sport = {number}").stdout)


def _start(options):
    number = next(itertools.filterfalse(_listening, itertools.count(2201)))
    # Where the stock server is socket-activated, nothing may have made this yet.
    Path("/run/sshd").mkdir(exist_ok=True)
    run("systemd-run", f"--unit=sshd-{number}", "/usr/sbin/sshd", "-D", "-p", number, "-oPidFile=none",
        *(f"-o{option}" for option in options))
    wait_until(lambda: _listening(number), f"sshd on port {number}")
    return number
