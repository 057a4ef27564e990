"""The system bus."""

from contextlib import contextmanager

from .processes import run


@contextmanager
def stopped():
    run("systemctl", "stop", "dbus.socket", "dbus.service")
    try:
        yield
    finally:
        run("systemctl", "start", "dbus.socket", "dbus.service")
        # Neither of these reconnects by itself.
        run("systemctl", "restart", "systemd-logind.service", "polkit.service")
