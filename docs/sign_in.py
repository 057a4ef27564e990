#!/usr/bin/python3
"""An application that signs its user in through authtokd. It needs the jeepney library.

Usage: sign_in.py NAME_OR_EMAIL, with the password on standard input
"""

import getpass
import sys
from typing import Any

from jeepney import DBusAddress, DBusErrorResponse, new_method_call
from jeepney.io.blocking import DBusConnection, open_dbus_connection
from jeepney.wrappers import unwrap_msg

AUTH = DBusAddress("/org/authtok/Authtok1", "org.authtok.Authtok1", "org.authtok.Authtok1.Auth")
# With an audience, these tokens open no shell, and other applications' tokens do not work here.
OURS = {"audience": ("s", "notes")}


def call(bus: DBusConnection, method: str, signature: str, *arguments: Any) -> dict[str, Any]:
    results = unwrap_msg(bus.send_and_get_reply(new_method_call(AUTH, method, signature, arguments)))
    return {key: value for result in results for key, (_, value) in result.items()}


def main(name: str, password: str) -> None:
    with open_dbus_connection("SYSTEM") as bus:
        grant = call(bus, "Login", "ssa{sv}", name, password, {**OURS, "label": ("s", "notes example")})

        # At every request. When this fails with TokenExpired, refresh and try again.
        claims = call(bus, "Verify", "sa{sv}", grant["access_token"], OURS)
        print(f"Hello, {claims['name']}. You may: {', '.join(claims['permissions']) or 'nothing'}.")

        # The old tokens are dead from here on, so keep the new grant before anything else.
        grant = call(bus, "Refresh", "sa{sv}", grant["refresh_token"], {})
        call(bus, "Logout", "s", grant["refresh_token"])


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    try:
        main(sys.argv[1], getpass.getpass() if sys.stdin.isatty() else sys.stdin.readline().rstrip("\r\n"))
    except DBusErrorResponse as error:
        sys.exit(f"{error.name}: {error.data[0]}")
