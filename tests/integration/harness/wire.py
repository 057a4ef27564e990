"""Both ends of the PAM socket, for what the real module and the real daemon would never send."""

import contextlib
import os
import socket
import threading

from .programs import PATIENCE, acting_as

AUTHENTICATE, CONFIRM, ACCEPTED, REFUSED, UNAVAILABLE = 1, 2, 128, 129, 130


def packet(kind, *fields):
    return b"AT\1" + bytes([kind, len(fields)]) + b"".join(str(field).encode() + b"\0" for field in fields)


def request(credential, user="alice", service="sshd", rhost="", real_uid=None, expiry="", kind=AUTHENTICATE):
    real_uid = os.getuid() if real_uid is None else real_uid
    return packet(kind, service, user, credential, rhost, "", real_uid, expiry)


def connect(path, uid=None):
    connection = socket.socket(socket.AF_UNIX, socket.SOCK_SEQPACKET)
    connection.settimeout(PATIENCE)
    with acting_as(uid):
        connection.connect(str(path))
    return connection


def reply_type(connection):
    return connection.recv(1024)[3]


def ask(path, data, uid=None):
    with connect(path, uid) as connection:
        connection.send(data)
        return reply_type(connection)


@contextlib.contextmanager
def fake_daemon(path, reply, uid=None):
    """Answers every request with these bytes, or hangs up for None. Yields the requests so far."""
    requests = []

    def serve():
        with contextlib.suppress(OSError):
            while True:
                with listener.accept()[0] as connection:
                    if data := connection.recv(65536):
                        requests.append(data)
                        if reply is not None:
                            connection.send(reply)

    with socket.socket(socket.AF_UNIX, socket.SOCK_SEQPACKET) as listener:
        listener.bind(str(path))
        with acting_as(uid):
            listener.listen()
        thread = threading.Thread(target=serve)
        thread.start()
        try:
            yield requests
        finally:
            listener.shutdown(socket.SHUT_RDWR)
            thread.join()
            path.unlink()
