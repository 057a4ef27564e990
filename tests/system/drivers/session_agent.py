"""A polkit agent for the whole login, as a desktop's is. It runs a command, and answers its one question with
the secret on standard input."""

import getpass
import os
import subprocess
import sys

from jeepney import DBusAddress, MessageType, new_method_call, new_method_return
from jeepney.io.blocking import open_dbus_connection

AUTHORITY = DBusAddress("/org/freedesktop/PolicyKit1/Authority", "org.freedesktop.PolicyKit1",
                        "org.freedesktop.PolicyKit1.Authority")
HELPER = "/usr/lib/polkit-1/polkit-agent-helper-1"


def main():
    secret, session = input(), ("unix-session", {"session-id": ("s", os.environ["XDG_SESSION_ID"])})
    with open_dbus_connection("SYSTEM") as bus:
        reply = bus.send_and_get_reply(
            new_method_call(AUTHORITY, "RegisterAuthenticationAgent", "(sa{sv})ss", (session, "C", "/agent")))
        assert reply.header.message_type == MessageType.method_return, reply.body

        with subprocess.Popen(sys.argv[1:]):
            while (call := bus.receive(timeout=60)).header.message_type != MessageType.method_call:
                pass
            cookie = call.body[4]
            with subprocess.Popen([HELPER, getpass.getuser()], stdin=subprocess.PIPE, stdout=subprocess.PIPE,
                                  text=True) as helper:
                helper.communicate(f"{cookie}\n{secret}\n")
            bus.send(new_method_return(call))


if __name__ == "__main__":
    main()
