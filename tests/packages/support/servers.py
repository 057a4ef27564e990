"""The least of a mail server and of an OpenID provider. The image lacks the libraries of those in peers/."""

import base64
import email
import email.policy
import json
import re
import socketserver
import subprocess
import threading
import time
from contextlib import contextmanager
from http.server import BaseHTTPRequestHandler

from drivers.processes import run, wait_until


@contextmanager
def _serving(handler):
    with socketserver.ThreadingTCPServer(("127.0.0.1", 0), handler) as server:
        server.daemon_threads = True
        threading.Thread(target=server.serve_forever, args=(0.02,)).start()
        try:
            yield server.server_address[1]
        finally:
            server.shutdown()


@contextmanager
def mail_server():
    """Yields its URL, and a function that returns the code that was mailed to an address."""
    inbox = []

    class Handler(socketserver.StreamRequestHandler):
        def handle(self):
            self.wfile.write(b"220 here\r\n")
            for line in self.rfile:
                if line == b"DATA\r\n":
                    self.wfile.write(b"354 go on\r\n")
                    inbox.append(email.message_from_bytes(b"".join(iter(self.rfile.readline, b".\r\n")),
                                                          policy=email.policy.default))
                self.wfile.write(b"250 ok\r\n")

    def code_for(address):
        [message] = wait_until(lambda: [mail for mail in inbox if address in mail["To"]], "the mail")
        return re.search(r"(?:\w{4}-){6}\w{4}", message.get_content())[0]

    with _serving(Handler) as port:
        yield f"smtp://localhost:{port}", code_for


def _base64url(data):
    return base64.urlsafe_b64encode(data).decode().rstrip("=")


@contextmanager
def provider(folder, client, address):
    """Yields the issuer. Every device flow is approved at once, by the owner of the address."""
    key = folder / "provider.pem"
    run("openssl", "genrsa", "-out", key, 2048)
    modulus = bytes.fromhex(run("openssl", "rsa", "-in", key, "-noout", "-modulus").stdout.split("=")[1])

    def id_token():
        now = int(time.time())
        parts = ({"alg": "RS256", "kid": "only"},
                 {"iss": issuer, "aud": client, "sub": "1001", "iat": now, "exp": now + 600,
                  "email": address, "email_verified": True})
        signed = ".".join(_base64url(json.dumps(part).encode()) for part in parts)
        signature = subprocess.check_output(["openssl", "dgst", "-sha256", "-sign", key],
                                            input=signed.encode())
        return f"{signed}.{_base64url(signature)}"

    replies = {
        "/.well-known/openid-configuration": lambda: {
            "issuer": issuer, "authorization_endpoint": f"{issuer}/authorize", "jwks_uri": f"{issuer}/keys",
            "token_endpoint": f"{issuer}/token", "device_authorization_endpoint": f"{issuer}/device"},
        "/keys": lambda: {"keys": [{"kty": "RSA", "kid": "only", "n": _base64url(modulus), "e": "AQAB"}]},
        "/device": lambda: {"device_code": "device", "user_code": "ABCD-EFGH", "expires_in": 600,
                            "interval": 1, "verification_uri": f"{issuer}/enter"},
        "/token": lambda: {"access_token": "unused", "token_type": "Bearer", "id_token": id_token()},
    }

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            self.rfile.read(int(self.headers.get("Content-Length", 0)))
            self.send_response(200)
            self.end_headers()
            self.wfile.write(json.dumps(replies[self.path]()).encode())

        do_POST = do_GET

    with _serving(Handler) as port:
        issuer = f"http://127.0.0.1:{port}"
        yield issuer
