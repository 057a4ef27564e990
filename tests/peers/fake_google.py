"""A provider with Google's documented habits, which a test can make misbehave."""

import base64
import contextlib
import functools
import hashlib
import json
import secrets
import threading
import time
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import parse_qsl, urlsplit

import jwt
from cryptography.hazmat.primitives.asymmetric import rsa

CLIENTS = {"desktop-client": "desktop secret&1", "device-client": "device secret&2"}
ALICE = {"sub": "1001", "email": "alice@example.org", "email_verified": "true", "hd": "example.org"}
HANG, ENDLESS = "hang", "endless"


@functools.cache
def rsa_key(name, bits=2048):
    return rsa.generate_private_key(65537, bits)


def base64url(data):
    return base64.urlsafe_b64encode(data).decode().rstrip("=")


def rsa_jwk(key, kid):
    return {**json.loads(jwt.algorithms.RSAAlgorithm.to_jwk(key.public_key())), "kid": kid}


class Form(dict):
    authorization = None  # The header that came with it.


class Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        fake, path = self.server.fake, urlsplit(self.path).path
        form = Form(parse_qsl(self.rfile.read(int(self.headers.get("Content-Length", 0))).decode()))
        form.authorization = self.headers["Authorization"]
        fake.requests.append((path, time.monotonic()))
        planned = fake.planned.get(path)
        name = path.rpartition("/")[2].partition("-")[0]
        reply = planned.pop(0) if planned else getattr(fake, f"on_{name}")(form)
        if reply == HANG:
            fake.closing.wait()
            return
        with contextlib.suppress(OSError):
            self.send_response(200 if reply == ENDLESS else reply[0])
            self.send_header("Cache-Control", fake.cache_control)
            self.send_header("Location", f"{fake.issuer}/elsewhere")
            if reply != ENDLESS:
                body = reply[1] if isinstance(reply[1], bytes) else json.dumps(reply[1]).encode()
                # Python closes TLS unannounced, which without a length is a reply cut short.
                self.send_header("Content-Length", len(body))
            self.end_headers()
            while reply == ENDLESS:
                self.wfile.write(b" " * 4096)
            self.wfile.write(body)

    do_POST = do_GET

    def log_message(self, *_):
        pass


class FakeGoogle:
    code_bytes = 32

    def __init__(self, certificate):
        self.certificate = certificate
        # As at Google, the endpoints are not under the issuer.
        self._servers = [self._listen(), self._listen()]
        self.issuer, self.api = (f"https://127.0.0.1:{server.server_port}" for server in self._servers)
        self.discovery = {
            "issuer": self.issuer, "authorization_endpoint": f"{self.api}/auth",
            "token_endpoint": f"{self.api}/token", "device_authorization_endpoint": f"{self.api}/device",
            "jwks_uri": f"{self.api}/certs", "userinfo_endpoint": f"{self.api}/userinfo",
            "token_endpoint_auth_methods_supported": ["client_secret_post", "client_secret_basic"]}
        self.device_reply = {"expires_in": 1800, "interval": 1, "verification_url": f"{self.api}/enter"}
        self.cache_control = "public, max-age=3600"
        self.planned, self.requests = {}, []  # By path, replies to give in place of the right ones.
        self.closing = threading.Event()
        self._codes, self._devices = {}, {}
        self.use_key("first")

    def _listen(self):
        server = ThreadingHTTPServer(("127.0.0.1", 0), Handler)
        server.socket = self.certificate.for_server().wrap_socket(server.socket, server_side=True)
        server.fake = self
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        return server

    def close(self):
        self.closing.set()
        for server in self._servers:
            server.shutdown()
            server.server_close()

    def settings(self, folder):
        for client, secret in CLIENTS.items():
            (folder / client).write_text(secret + "\n")
        return {"issuer": self.issuer, "ca_file": self.certificate.file,
                "client_id": "desktop-client", "client_secret_file": folder / "desktop-client",
                "device_client_id": "device-client", "device_client_secret_file": folder / "device-client"}

    def use_key(self, kid):
        self.keys = [rsa_jwk(rsa_key(kid), kid)]
        self.sign = lambda claims: jwt.encode(claims, rsa_key(kid), "RS256", {"kid": kid})

    def times(self, path):
        return [moment for asked, moment in self.requests if asked == path]

    def authorize(self, url, **claims):
        """What the browser brings back. A claim of None is left out."""
        asked = dict(parse_qsl(urlsplit(url).query))
        assert url.startswith(f"{self.api}/auth?")
        assert (asked["response_type"], asked["code_challenge_method"]) == ("code", "S256")
        code = f"4/{secrets.token_urlsafe(self.code_bytes)}+="
        self._codes[code] = asked, {"nonce": asked["nonce"], **claims}
        return {"code": code, "state": asked["state"]}

    def approve(self, user_code, **claims):
        self._devices[f"device-{user_code}"] = claims

    def _tokens(self, client, claims):
        now = int(time.time())
        claims = {"iss": self.issuer.removeprefix("https://"), "aud": client, "azp": client, "iat": now,
                  "exp": now + 3600, **ALICE, **claims}
        return 200, {"access_token": "ya29.access", "token_type": "Bearer",
                     "id_token": self.sign({key: value for key, value in claims.items()
                                            if value is not None})}

    def on_openid(self, form):
        return 200, self.discovery

    def on_certs(self, form):
        return 200, {"keys": self.keys}

    def on_userinfo(self, form):
        return 401, {"error": "invalid_token"}

    def on_device(self, form):
        if form != {"client_id": "device-client", "scope": "openid email"}:
            return 401, {"error": "invalid_client"}
        user_code = secrets.token_hex(4).upper()
        return 200, {"device_code": f"device-{user_code}", "user_code": user_code, **self.device_reply}

    def on_token(self, form):
        client = "device-client" if "device_code" in form else "desktop-client"
        if (form["client_id"], form.get("client_secret")) != (client, CLIENTS[client]):
            return 401, {"error": "invalid_client"}
        if "device_code" in form:
            if form["device_code"] not in self._devices:
                return 428, {"error": "authorization_pending"}
            return self._tokens(client, self._devices.pop(form["device_code"]))

        asked, claims = self._codes.pop(form["code"], ({}, {}))
        challenge = base64url(hashlib.sha256(form["code_verifier"].encode()).digest())
        if (asked.get("code_challenge"), asked.get("redirect_uri")) != (challenge, form["redirect_uri"]):
            return 400, {"error": "invalid_grant", "error_description": "Bad Request"}
        return self._tokens(client, claims)
