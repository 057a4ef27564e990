"""The example web application, run as its guide says, and the browsers that visit it."""

import html
import http.client
import itertools
import re
import socket
import subprocess
import tempfile
import textwrap
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from http.cookies import SimpleCookie
from pathlib import Path
from urllib.parse import urlencode

from .processes import PATIENCE, run, wait_until
from .sign_in import AUTHTOK_PASSWORD

GUIDE = Path("/usr/share/doc/authtok/applications.md")
EXAMPLE = Path("/usr/share/doc/authtok/examples/notes")
RULE = Path("/etc/polkit-1/rules.d/60-notes.rules")
DATABASE = Path("/var/lib/notes/notes.db")
PORT, URL = 8000, "http://localhost:8000"
PROXY_PORT, PUBLIC_URL = 8001, "https://notes.example.org"

_addresses = (f"127.2.{number // 200}.{number % 200 + 1}" for number in itertools.count())


def guide_block(start):
    """The indented block of the guide that starts with this text."""
    blocks = map(textwrap.dedent, re.findall(r"(?m)(?<=\n\n)(?:    .*\n)+", GUIDE.read_text()))
    block, = (block for block in blocks if block.startswith(start))
    return block


def listens(port):
    with suppress(ConnectionRefusedError), socket.create_connection(("127.0.0.1", port)):
        return True


@contextmanager
def application():
    try:
        for line in guide_block("$ sudo useradd").splitlines():
            run(*line.removeprefix("$ sudo ").split())
        wait_until(lambda: listens(PORT), "the application to listen")
        yield
    finally:
        run("systemctl", "stop", "notes", check=False)
        run("rm", "-rf", RULE, "/etc/systemd/system/notes.service", DATABASE.parent)
        run("userdel", "notes")


@contextmanager
def second_worker():
    """Another process with the same database, on a Unix socket behind nginx."""
    with tempfile.TemporaryDirectory() as name:
        folder, listener = Path(name), DATABASE.with_name("socket")
        location = guide_block("location").replace(f"127.0.0.1:{PORT}", f"unix:{listener}")
        (folder / "nginx.conf").write_text(
            f"daemon off; master_process off; pid {folder}/pid; events {{}}\n"
            f"http {{ access_log off; server {{ listen 127.0.0.1:{PROXY_PORT}; {location} }} }}\n")
        run("systemd-run", "--unit=notes-worker", "--collect", "--uid=notes",
            "--property=StateDirectory=notes", "--property=StateDirectoryMode=0700",
            f"--working-directory={EXAMPLE}", f"--setenv=NOTES_URL={PUBLIC_URL}",
            "/usr/bin/python3", "-m", "flask", "--app", "notes", "run", "--host", f"unix://{listener}")
        nginx = subprocess.Popen(["/usr/sbin/nginx", "-c", folder / "nginx.conf"])
        try:
            wait_until(lambda: listens(PROXY_PORT) and Browser(proxied=True).get("/").status == 401,
                       "the second worker to answer")
            yield
        finally:
            nginx.terminate()
            nginx.wait()
            run("systemctl", "stop", "notes-worker")


def log():
    run("journalctl", "--sync")
    return run("journalctl", "--output=cat", "--all", "--unit=notes", "--unit=notes-worker").stdout


@dataclass
class Reply:
    status: int
    headers: http.client.HTTPMessage
    text: str

    def all(self, pattern):
        return [html.unescape(match) for match in re.findall(pattern, self.text)]

    @property
    def message(self):
        return "".join(self.all('<p role="alert">(.*)</p>'))


class Browser:
    """Connects from an address of its own, and keeps the cookie that it is given."""

    def __init__(self, address=None, proxied=False, cookie=None):
        self.address, self.cookie = address or next(_addresses), cookie
        self._port, self._origin, self._cookie_name = (
            (PROXY_PORT, PUBLIC_URL, "__Host-notes") if proxied else (PORT, URL, "notes"))

    def tab(self, proxied=False):
        return Browser(self.address, proxied, self.cookie)

    def start(self, method, path, body=None, headers=()):
        """Sends a request, and returns a function that waits for the reply. A header of None is left out."""
        headers = {"Cookie": self.cookie and f"{self._cookie_name}={self.cookie}", **dict(headers)}
        connection = http.client.HTTPConnection("127.0.0.1", self._port, PATIENCE, (self.address, 0))
        connection.request(method, path, body, {key: value for key, value in headers.items() if value})

        def finish():
            response = connection.getresponse()
            reply = Reply(response.status, response.headers, response.read().decode())
            connection.close()
            if "Set-Cookie" in reply.headers:
                self.cookie = SimpleCookie(reply.headers["Set-Cookie"])[self._cookie_name].value
            return reply
        return finish

    def get(self, path, headers=()):
        return self.start("GET", path, headers=headers)()

    def post(self, path, headers=(), **form):
        return self.start("POST", path, urlencode(form), {
            "Origin": self._origin, "Content-Type": "application/x-www-form-urlencoded", **dict(headers)})()

    def with_token(self, token):
        return self.get("/api/notes", {"Authorization": f"Bearer {token}"})

    def register(self, email, password=AUTHTOK_PASSWORD):
        return self.post("/register", email=email, password=password)

    def sign_in(self, name, password=AUTHTOK_PASSWORD, code="", headers=()):
        return self.post("/sign-in", headers, name=name, password=password, code=code)

    def session_ids(self):
        return self.get("/account").all('name="session_id" value="(.*?)"')
