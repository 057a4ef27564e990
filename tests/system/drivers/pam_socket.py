"""A client of the daemon's PAM socket, written from the format alone."""

import os
import socket

from .processes import PATIENCE

PATH = "/run/authtok/pam.sock"
AUTHENTICATE, ACCEPTED, REFUSED = 1, 128, 129
CLOSED = "closed"


def packet(kind, fields, version=1):
    return b"AT" + bytes([version, kind, len(fields)]) + b"".join(f"{field}\0".encode() for field in fields)


def request_fields(account, secret, remote_host="", real_uid=None):
    real_uid = account.uid if real_uid is None else real_uid
    return ["i3lock", account.name, secret, remote_host, "", real_uid, ""]


def request(account, secret, **options):
    return packet(AUTHENTICATE, request_fields(account, secret, **options))


def connect(caller):
    """Connects as an account. The effective uid is the whole process's: no other thread may be at work."""
    connection = socket.socket(socket.AF_UNIX, socket.SOCK_SEQPACKET)
    os.seteuid(caller.uid)
    try:
        connection.connect(PATH)
    finally:
        os.seteuid(0)
    connection.settimeout(PATIENCE)
    return connection


def reply(connection):
    """Returns the reply's type, or CLOSED."""
    try:
        data = connection.recv(65536)
    except ConnectionResetError:
        return CLOSED
    if not data:
        return CLOSED
    assert data[:3] == b"AT\1", data
    return data[3]


def exchange(caller, data):
    with connect(caller) as connection:
        connection.send(data)
        return reply(connection)
