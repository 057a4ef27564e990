"""The daemon's bus interface, called as root."""

from jeepney import DBusAddress, DBusErrorResponse, new_method_call
from jeepney.io.blocking import open_dbus_connection
from jeepney.wrappers import unwrap_msg

from drivers.processes import PATIENCE
from drivers.sign_in import NAME, PATH

Refused = DBusErrorResponse
SIGNATURES = {str: "s", bool: "b", int: "x", list: "as"}


def _encode(value):
    """Returns its signature, and what jeepney takes for it. A list of dicts is aa{sv}."""
    if isinstance(value, dict):
        return "a{sv}", {key: _encode(member) for key, member in value.items()}
    if isinstance(value, list) and isinstance(value[0], dict):
        return "aa{sv}", [_encode(row)[1] for row in value]
    return SIGNATURES[type(value)], value


def _send(interface, method, arguments):
    encoded = [_encode(argument) for argument in arguments]
    message = new_method_call(DBusAddress(PATH, NAME, interface), method,
                              "".join(signature for signature, _ in encoded),
                              tuple(value for _, value in encoded))
    with open_dbus_connection("SYSTEM") as connection:
        body = unwrap_msg(connection.send_and_get_reply(message, timeout=PATIENCE))
    return body[0] if body else None


def call_typed(method, *arguments):
    """The method is named like "Auth.Login". Each variant of the result is a signature and a value."""
    return _send(*f"{NAME}.{method}".rsplit(".", 1), arguments)


def plain(value):
    """Takes the signatures out of a result."""
    if isinstance(value, dict):
        return {key: plain(member) for key, (_, member) in value.items()}
    return [plain(item) for item in value] if isinstance(value, list) else value


def call(method, *arguments):
    return plain(call_typed(method, *arguments))


def introspect():
    return _send("org.freedesktop.DBus.Introspectable", "Introspect", ())
