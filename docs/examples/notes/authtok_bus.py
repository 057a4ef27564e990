"""Calls to authtokd, and the HTTP status of each error."""

import logging
import re
import threading
from typing import Any

from jeepney import AuthenticationError, DBusAddress, DBusErrorResponse, Message, new_method_call
from jeepney.io.common import RouterClosed
from jeepney.io.threading import DBusRouter, open_dbus_connection
from jeepney.wrappers import unwrap_msg

AUTH = DBusAddress("/org/authtok/Authtok1", "org.authtok.Authtok1", "org.authtok.Authtok1.Auth")
TIMEOUT_SECONDS = 25

STATUS = {
    "AuthorizationPending": 202,
    "InvalidArgument": 400,
    "InvalidCredentials": 401,
    "SecondFactorRequired": 401,
    "PasswordRequired": 401,
    "InvalidToken": 401,
    "TokenExpired": 401,
    "NotAuthorized": 403,
    "EmailNotVerified": 403,
    "UserNotFound": 404,
    "SessionNotFound": 404,
    "ArchiveNotFound": 404,
    "EmailTaken": 409,
    "NameTaken": 409,
    "LinkRequired": 409,
    "PasswordRejected": 422,
    "RateLimited": 429,
    "Unavailable": 503,
}

# The daemon's own messages for these are meant for the administrator, or for a program.
FOR_VISITORS = {
    "SecondFactorRequired": "enter your password again, with the code from your authenticator",
    "InvalidToken": "please sign in",
    "TokenExpired": "please sign in",
    "NotAuthorized": "that is not allowed",
    "EmailNotVerified": "verify your email address first",
    "RateLimited": "too many attempts: try again later",
    "Unavailable": "signing in does not work at the moment: try again soon",
}

log = logging.getLogger(__name__)


class Refused(Exception):
    def __init__(self, error: str, message: str = "") -> None:
        super().__init__(error)
        self.error = error
        self.status = STATUS[error]
        self.message = FOR_VISITORS.get(error, message)
        self.token_is_stale = error in ("InvalidToken", "TokenExpired")

        self.headers = {"WWW-Authenticate": "Bearer"} if self.status == 401 else {}
        if wait := re.search(r"\[retry_after=(\d+)[^[]*\]$", message):
            self.headers["Retry-After"] = wait[1]
        elif error == "Unavailable":
            self.headers["Retry-After"] = "5"


class Bus:
    """One connection for all threads, since the daemon remembers polkit's answer for each connection.

    It opens at the first call, so a server may fork its workers after importing this. It outlasts a restart
    of the daemon, and is opened again after a restart of the bus.
    """

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._router: DBusRouter | None = None

    def _connect(self, broken: DBusRouter | None = None) -> DBusRouter:
        with self._lock:
            if broken and broken is self._router:
                self._router = None
                broken.close()
                broken.conn.close()
            if not self._router:
                self._router = DBusRouter(open_dbus_connection("SYSTEM"))
            return self._router

    def ask(self, request: Message) -> Message:
        router = self._connect()
        try:
            return router.send_and_get_reply(request, timeout=TIMEOUT_SECONDS)
        except RouterClosed:
            return self._connect(broken=router).send_and_get_reply(request, timeout=TIMEOUT_SECONDS)


bus = Bus()


def options(**values: str | bool) -> dict[str, tuple[str, str | bool]]:
    return {key: ("b" if isinstance(value, bool) else "s", value) for key, value in values.items()}


def plain(value: Any) -> Any:
    """Strips the type from each member of an a{sv}."""
    if isinstance(value, dict):
        return {key: plain(member) for key, (_, member) in value.items()}
    return [plain(item) for item in value] if isinstance(value, list) else value


def call(method: str, signature: str, *arguments: Any) -> Any:
    """Returns the method's result, or raises Refused."""
    try:
        results = unwrap_msg(bus.ask(new_method_call(AUTH, method, signature, arguments)))
        return plain(results[0]) if results else None
    except DBusErrorResponse as reply:
        error, message = reply.name.removeprefix("org.authtok.Error."), "".join(reply.data[:1])
    except (OSError, AuthenticationError, RouterClosed) as failure:
        error, message = type(failure).__name__, str(failure)

    # Never log the arguments: they are passwords and tokens.
    if error not in STATUS or error in ("NotAuthorized", "Unavailable"):
        log.warning("%s failed: %s: %s", method, error, message)
    raise Refused(error if error in STATUS else "Unavailable", message)
