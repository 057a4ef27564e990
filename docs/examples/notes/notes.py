"""A web application whose users, passwords and sessions are authtok's. See applications.md in the manual."""

from flask import Flask, abort, g, jsonify, redirect, render_template, request
from flask.typing import ResponseReturnValue
from werkzeug.wrappers import Response

import authtok_bus
import database
import visitor
from authtok_bus import Refused

NOTES_PER_USER = 100
# Every other route requires a signed-in browser, so a new route is protected from the start.
WITHOUT_COOKIE = {"register", "sign_in", "sign_out", "notes_for_programs"}
# The row in the database decides when a sign-in ends, so the cookie only has to outlast it.
COOKIE_SECONDS = 365 * 24 * 3600

app = Flask(__name__, static_folder=None)
app.config["MAX_CONTENT_LENGTH"] = 16 * 1024
database.create()


@app.before_request
def check_request() -> None:
    if request.method not in ("GET", "HEAD", "OPTIONS"):
        # A browser names the site whose page sent the form, and no page can change that header.
        if request.headers.get("Origin") != visitor.URL:
            abort(403, "This form was not sent from one of our pages.")
        # Older versions of Flask apply MAX_CONTENT_LENGTH only to a length that is declared.
        if request.content_length is None:
            abort(411)
    # The bus hangs up on a string that contains NUL, and every visitor shares the connection.
    if any("\0" in text for text in (*request.form.values(), *request.headers.values())):
        abort(400)
    if request.endpoint and request.endpoint not in WITHOUT_COOKIE:
        g.user = visitor.user_of_cookie()


@app.after_request
def add_headers(response: Response) -> Response:
    response.headers["Cache-Control"] = "no-store"
    response.headers["Content-Security-Policy"] = ("default-src 'none'; base-uri 'none'; form-action 'self';"
                                                   " frame-ancestors 'none'")
    response.headers["Referrer-Policy"] = "same-origin"
    response.headers["X-Content-Type-Options"] = "nosniff"
    return response


@app.errorhandler(Refused)
def refused(refusal: Refused) -> ResponseReturnValue:
    if request.endpoint == "notes_for_programs":
        return jsonify(error=refusal.error), refusal.status, refusal.headers
    if "user" not in g or refusal.token_is_stale:
        page = "sign_in.html"
    else:
        page = "confirm_totp.html" if request.endpoint == "confirm_totp" else "page.html"
    return render_template(page, message=refusal.message), refusal.status, refusal.headers


@app.post("/register")
def register() -> ResponseReturnValue:
    authtok_bus.call("Register", "ssa{sv}", request.form["email"], request.form["password"],
                     visitor.options())
    return render_template("sign_in.html", message="you are registered, and can sign in"), 201


@app.post("/sign-in")
def sign_in() -> Response:
    cookie = visitor.sign_in(request.form["name"], request.form["password"], request.form.get("code", ""))
    response = redirect("/", 303)
    response.set_cookie(visitor.COOKIE, cookie, max_age=COOKIE_SECONDS, secure=True, httponly=True,
                        samesite="Lax")
    return response


@app.post("/sign-out")
def sign_out() -> Response:
    visitor.sign_out()
    response = redirect("/", 303)
    response.delete_cookie(visitor.COOKIE, secure=True, httponly=True, samesite="Lax")
    return response


def notes_of(user: str) -> list[str]:
    with database.reading() as db:
        return [text for text, in db.execute("SELECT text FROM notes WHERE owner = ? ORDER BY id", (user,))]


@app.get("/")
def notes() -> str:
    return render_template("notes.html", notes=notes_of(g.user), limit=NOTES_PER_USER)


@app.get("/api/notes")
def notes_for_programs() -> Response:
    return jsonify(notes=notes_of(visitor.user_of_bearer_token()))


@app.post("/notes")
def add_note() -> Response:
    with database.writing() as db:
        db.execute("INSERT INTO notes (owner, text) VALUES (?, ?)", (g.user, request.form["text"]))
        db.execute("DELETE FROM notes WHERE id IN"
                   " (SELECT id FROM notes WHERE owner = ? ORDER BY id DESC LIMIT -1 OFFSET ?)",
                   (g.user, NOTES_PER_USER))
    return redirect("/", 303)


@app.get("/account")
def account() -> str:
    return render_template("account.html", me=visitor.call("Me", "s"),
                           sessions=visitor.call("ListSessions", "s"))


@app.post("/sessions/end")
def end_session() -> Response:
    visitor.call("RevokeSession", "ss", request.form["session_id"])
    return redirect("/account", 303)


@app.post("/sessions/end-others")
def end_other_sessions() -> Response:
    visitor.call("RevokeSessions", "sb", True)
    return redirect("/account", 303)


@app.post("/totp/begin")
def begin_totp() -> str:
    seed = visitor.call("BeginTotp", "ssa{sv}", request.form["password"], visitor.options())
    return render_template("confirm_totp.html", seed=seed)


@app.post("/totp/confirm")
def confirm_totp() -> str:
    result = visitor.call("ConfirmTotp", "ssa{sv}", request.form["code"], visitor.options())
    return render_template("recovery_codes.html", codes=result["recovery_codes"])


@app.post("/totp/disable")
def disable_totp() -> Response:
    visitor.call("DisableTotp", "ssa{sv}", request.form["code"], visitor.options())
    return redirect("/account", 303)
