"""Providers with the habits that users report of Okta, GitLab, Authentik and Entra."""

import base64
import secrets
from urllib.parse import parse_qsl, unquote_plus, urlsplit

from .fake_google import ALICE, CLIENTS, FakeGoogle

INVALID_CLIENT = 401, {"error": "invalid_client"}


class FakeProvider(FakeGoogle):
    """Keeps to the standards where Google does not."""

    claims = {}  # Where its ID tokens differ from ALICE. None leaves a claim out.
    access_token = "opaque"
    device_padding = ""

    def __init__(self, certificate):
        super().__init__(certificate)
        self.device_reply["verification_uri"] = self.device_reply.pop("verification_url")
        self.userinfo = {"sub": ALICE["sub"], "email": ALICE["email"], "email_verified": True}

    def refusal_of_client(self, form, client):
        basic = base64.b64decode(form.authorization.removeprefix("Basic ")).decode()
        return None if [*map(unquote_plus, basic.split(":"))] == [client, CLIENTS[client]] else INVALID_CLIENT

    def approve(self, user_code, **claims):
        super().approve(user_code + self.device_padding, **claims)

    def _tokens(self, client, claims):
        status, tokens = super()._tokens(
            client, {"iss": self.issuer, "hd": None, "email_verified": True, **self.claims, **claims})
        return status, {**tokens, "access_token": self.access_token}

    def on_userinfo(self, form):
        if form.authorization != f"Bearer {self.access_token}":
            return super().on_userinfo(form)
        return 200, self.userinfo

    def on_device(self, form):
        user_code = secrets.token_hex(4).upper()
        return self.refusal_of_client(form, "device-client") or (200, {
            "device_code": f"device-{user_code}{self.device_padding}", "user_code": user_code,
            **self.device_reply})

    def on_token(self, form):
        client = "device-client" if "device_code" in form else "desktop-client"
        return self.refusal_of_client(form, client) or super().on_token(
            {**form, "client_id": client, "client_secret": CLIENTS[client]})


class FakeOkta(FakeProvider):
    claims = {"email_verified": None}
    redirect_uri = None  # If it is set, the only one that is registered.

    def refusal_of_client(self, form, client):
        if form.authorization and "client_id" in form:
            return 401, {"error": "invalid_request", "error_description": "more than one client credential"}
        return super().refusal_of_client(form, client)

    def authorize(self, url, **claims):
        asked = dict(parse_qsl(urlsplit(url).query))
        if self.redirect_uri not in (None, asked["redirect_uri"]):
            return {"error": "invalid_request", "state": asked["state"]}
        return super().authorize(url, **claims)


class FakeGitLab(FakeProvider):
    def __init__(self, certificate):
        super().__init__(certificate)
        self.device_endpoint = self.discovery.pop("device_authorization_endpoint")


class FakeAuthentik(FakeProvider):
    claims = {"email_verified": False}

    def __init__(self, certificate):
        super().__init__(certificate)
        self.issuer = self.discovery["issuer"] = f"{self.issuer}/application/o/authtok/"
        self.userinfo["email_verified"] = False


class FakeEntra(FakeProvider):
    claims = {"email_verified": None, "groups": [f"{n:036}" for n in range(150)]}
    code_bytes = 4500
    access_token = "eyJ" + "a" * 12000
    device_padding = "p" * 3000

    def __init__(self, certificate):
        super().__init__(certificate)
        del self.userinfo["email_verified"]
