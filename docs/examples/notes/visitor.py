"""Who is making this request: their address, and their authtok session.

A browser never sees a token. Its cookie is a random name for a row of the database, which holds the tokens.
The cookie stays the same at a refresh, so no tab is ever left with a spent token.
"""

import hashlib
import os
import secrets
import time
from contextlib import suppress
from typing import Any

from flask import request

import authtok_bus
import database
from authtok_bus import Refused

AUDIENCE = "notes"
URL = os.environ["NOTES_URL"].rstrip("/")
PROXY = os.environ.get("NOTES_PROXY")
# The prefix stops other hosts of the domain from setting the cookie. It requires HTTPS.
COOKIE = "__Host-notes" if URL.startswith("https://") else "notes"
# The daemon ends a user's oldest sessions without telling us. Keep this above its max_sessions.
BROWSERS_PER_USER = 20


def address() -> str:
    peer = request.remote_addr or ""
    on_unix_socket = peer in ("", "<local>")
    if peer == PROXY or on_unix_socket:
        # Our proxy wrote the last entry. The visitor may have written any before it.
        return request.headers.get("X-Forwarded-For", peer).rpartition(",")[2].strip()
    return peer


def options(**values: str | bool) -> dict[str, tuple[str, str | bool]]:
    """The options for any call. Without the address, all visitors would share one rate limit."""
    return authtok_bus.options(address=address(), **values)


def digest(cookie: str) -> bytes:
    return hashlib.sha256(cookie.encode()).digest()


def row_key() -> bytes:
    return digest(request.cookies.get(COOKIE, ""))


def columns(grant: dict[str, Any]) -> tuple[str, str, float]:
    return grant["access_token"], grant["refresh_token"], time.time() + grant["refresh_expires_in"]


def sign_in(name: str, password: str, code: str) -> str:
    """Returns the value for a new cookie."""
    grant = authtok_bus.call("Login", "ssa{sv}", name, password,
                             options(audience=AUDIENCE, confined=True, totp=code))
    sign_out()

    cookie = secrets.token_urlsafe(32)
    with database.writing() as db:
        db.execute("INSERT INTO browsers VALUES (?, ?, ?, ?, ?)",
                   (digest(cookie), grant["name"], *columns(grant)))
        db.execute("DELETE FROM browsers WHERE expires_at < ?", (time.time(),))
        db.execute("DELETE FROM browsers WHERE rowid IN"
                   " (SELECT rowid FROM browsers WHERE user = ? ORDER BY rowid DESC LIMIT -1 OFFSET ?)",
                   (grant["name"], BROWSERS_PER_USER))
    return cookie


def sign_out() -> None:
    if COOKIE not in request.cookies:
        return
    with database.writing() as db:
        row = db.execute("SELECT refresh_token FROM browsers WHERE cookie_digest = ?",
                         (row_key(),)).fetchone()
        db.execute("DELETE FROM browsers WHERE cookie_digest = ?", (row_key(),))
    # The row had the only copy of the tokens, so the browser is signed out even if this call fails.
    if row:
        with suppress(Refused):
            authtok_bus.call("Logout", "s", row[0])


def refresh(stale_token: str) -> str:
    """Returns the access token that replaces this one. Of many requests that ask at once, one refreshes."""
    with database.writing() as db:
        row = db.execute("SELECT access_token, refresh_token FROM browsers WHERE cookie_digest = ?",
                         (row_key(),)).fetchone()
        if not row:
            raise Refused("InvalidToken")
        if row[0] != stale_token:  # Another request refreshed while this one waited for the lock.
            return str(row[0])

        try:
            grant = authtok_bus.call("Refresh", "sa{sv}", row[1], options())
        except Refused as refusal:
            # After a rate limit or an outage, the tokens will work again.
            if refusal.token_is_stale:
                db.execute("DELETE FROM browsers WHERE cookie_digest = ?", (row_key(),))
                db.commit()
            raise
        db.execute("UPDATE browsers SET access_token = ?, refresh_token = ?, expires_at = ?"
                   " WHERE cookie_digest = ?", (*columns(grant), row_key()))
        return str(grant["access_token"])


def call(method: str, signature: str, *arguments: Any) -> Any:
    """Calls a method with the browser's access token as its first argument, and refreshes if necessary."""
    with database.reading() as db:
        row = db.execute("SELECT access_token FROM browsers WHERE cookie_digest = ?", (row_key(),)).fetchone()
    if not row:
        raise Refused("InvalidToken")

    try:
        return authtok_bus.call(method, signature, row[0], *arguments)
    except Refused as refusal:
        if not refusal.token_is_stale:
            raise
    return authtok_bus.call(method, signature, refresh(row[0]), *arguments)


def user_of_cookie() -> str:
    """Returns the user's ID, which never changes. Their name and email address can."""
    return str(call("Verify", "sa{sv}", options(audience=AUDIENCE))["sub"])


def user_of_bearer_token() -> str:
    """The same for a program, which signs in by itself and sends its access token in a header."""
    scheme, _, token = request.headers.get("Authorization", "").partition(" ")
    if scheme.lower() != "bearer":
        raise Refused("InvalidToken")
    return str(authtok_bus.call("Verify", "sa{sv}", token.strip(), options(audience=AUDIENCE))["sub"])
