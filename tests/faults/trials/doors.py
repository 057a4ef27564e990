"""Requests at either door, with the sending apart from the answer, so that something can happen between."""

import socket

from jeepney import DBusAddress, HeaderFields, MessageType, new_method_call

from drivers import pam_socket
from drivers.processes import PATIENCE
from integration.harness.bus import NAME, PATH, BusError, Client, to_variant, without_variants

AUTHENTICATE, PASSWORD, OFFER, SETTLE, WORKING = 1, 3, 4, 5, 131


class Refused(Exception):
    pass


class Unanswered(Exception):
    """The daemon went away. It had got the request if `arrived`."""

    def __init__(self, arrived):
        super().__init__(arrived)
        self.arrived = arrived


class Bus:
    """Root's connection to the system bus. A method is named with its interface, as in "Auth.Login"."""

    def __init__(self):
        self._client = Client("SYSTEM", None)

    def close(self):
        self._client.connection.close()

    def send(self, method, *arguments):
        """Takes strings, and a dictionary for options. Returns a function that waits for the result."""
        interface, member = method.split(".")
        signature = "".join("a{sv}" if isinstance(argument, dict) else "s" for argument in arguments)
        body = tuple({key: to_variant(value) for key, value in argument.items()}
                     if isinstance(argument, dict) else argument for argument in arguments)
        self._client.connection.send(
            new_method_call(DBusAddress(PATH, NAME, f"{NAME}.{interface}"), member, signature, body))
        return self._receive

    def _receive(self):
        while (reply := self._client.connection.receive(timeout=PATIENCE)).header.message_type \
                == MessageType.signal:
            pass
        if reply.header.message_type == MessageType.method_return:
            return without_variants(reply.body[0]) if reply.body else {}

        error = reply.header.fields[HeaderFields.error_name]
        if error == "org.freedesktop.DBus.Error.NoReply":
            raise Unanswered(arrived=True)
        if error.startswith("org.authtok.Error.Invalid") and not error.endswith("Argument"):
            raise Refused(error)
        raise BusError(error, *reply.body)

    def call(self, method, *arguments):
        return self.send(method, *arguments)()

    def accepts(self, method, *arguments):
        try:
            self.call(method, *arguments)
        except Refused:
            return False
        return True

    def is_live(self, token):
        return self.accepts("Auth.Verify", token, {})


def send_as_sshd(kind, name, credential):
    """Returns a function that waits for the fields of the PAM socket's answer."""
    connection = socket.socket(socket.AF_UNIX, socket.SOCK_SEQPACKET)
    connection.settimeout(PATIENCE)
    connection.connect(pam_socket.PATH)
    connection.send(pam_socket.packet(kind, ["sshd", name, credential, "127.0.0.1", "ssh", 0, "", "1"]))

    def receive():
        with connection:
            try:
                while (data := connection.recv(65536)) and data[3] == WORKING:
                    pass
            except ConnectionResetError:
                # The kernel's word for a peer that left a packet unread.
                raise Unanswered(arrived=False) from None
        if not data:
            raise Unanswered(arrived=True)
        if data[3] == pam_socket.REFUSED:
            raise Refused(kind)
        assert data[3] == pam_socket.ACCEPTED, data
        return data[5:].decode().split("\0")

    return receive
