"""A private message bus, and a client for it that shares no code with the product."""

import contextlib
import shutil
import subprocess

import pytest
from jeepney import DBusAddress, HeaderFields, MessageType, new_method_call
from jeepney.io.blocking import open_dbus_connection

from .programs import PATIENCE, acting_as

NAME = "org.authtok.Authtok1"
PATH = "/org/authtok/Authtok1"

CONFIG = """<busconfig>
  <listen>{address}</listen>
  <auth>EXTERNAL</auth>
  <policy context="default">
    <allow user="*"/><allow own="*"/><allow send_destination="*"/><allow receive_sender="*"/>
  </policy>
</busconfig>"""


class BusError(Exception):
    def __init__(self, name, message=""):
        super().__init__(name, message)
        self.name, self.message = name, message


@contextlib.contextmanager
def refused(error, saying=""):
    with pytest.raises(BusError) as caught:
        yield
    assert caught.value.name == f"org.authtok.Error.{error}"
    assert saying in caught.value.message


def to_variant(value):
    """A tuple is taken to be a signature and a value already."""
    return value if isinstance(value, tuple) else ({bool: "b", int: "x", str: "s", list: "as"}[type(value)],
                                                   value)


def without_variants(value):
    if isinstance(value, dict):
        return {key: without_variants(inner) for key, (_, inner) in value.items()}
    return [without_variants(item) for item in value] if isinstance(value, list) else value


class Client:
    def __init__(self, address, uid):
        with acting_as(uid):
            self.connection = open_dbus_connection(address, auth_timeout=PATIENCE)

    def call(self, interface, method, signature=None, *arguments):
        message = new_method_call(DBusAddress(PATH, NAME, interface), method, signature, arguments)
        reply = self.connection.send_and_get_reply(message, timeout=PATIENCE)
        if reply.header.message_type == MessageType.error:
            raise BusError(reply.header.fields[HeaderFields.error_name], *reply.body)
        return without_variants(reply.body[0]) if reply.body else None

    def admin(self, method, *strings, **options):
        return self._call_with_options("Admin", method, strings, options)

    def auth(self, method, *strings, **options):
        return self._call_with_options("Auth", method, strings, options)

    def daemon_answers(self):
        try:
            self.call("org.freedesktop.DBus.Peer", "Ping")
        except BusError:
            return False
        return True

    def _call_with_options(self, interface, method, strings, options):
        return self.call(f"{NAME}.{interface}", method, "s" * len(strings) + "a{sv}", *strings,
                         {key: to_variant(value) for key, value in options.items()})


class Bus:
    def __init__(self, folder, accounts):
        self.address = f"unix:path={folder}/bus"
        self.config = folder / "bus.conf"
        self.config.write_text(CONFIG.format(address=self.address))
        self.accounts = accounts
        self.process = None
        self.clients = {}

    def start(self):
        self.process = subprocess.Popen(
            [shutil.which("dbus-daemon"), "--nofork", "--nosyslog", "--print-address",
             f"--config-file={self.config}"],
            env=self.accounts.environment(sanitized=False), stdout=subprocess.PIPE)
        assert self.process.stdout.readline(), "dbus-daemon did not start"

    def stop(self):
        while self.clients:
            self.clients.popitem()[1].connection.close()
        if self.process:
            self.process.terminate()
            self.process.communicate(timeout=PATIENCE)
            self.process = None

    def client(self, uid=None):
        """The connection of that uid. Ours is the daemon's too, which makes it an administrator's."""
        if uid not in self.clients:
            self.clients[uid] = Client(self.address, uid)
        return self.clients[uid]
