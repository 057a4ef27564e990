"""An authenticator app, played by oathtool."""

import subprocess
from urllib.parse import parse_qsl, urlsplit

from .app import PASSWORD


def oathtool(uri, *options):
    secret = dict(parse_qsl(urlsplit(uri).query))["secret"]
    return subprocess.run(["oathtool", "--totp", "--base32", *options, secret], check=True, text=True,
                          capture_output=True).stdout.split()


class Authenticator:
    """Turns on the second factor of the user that signs in so."""

    def __init__(self, service, app, name="alice", password=PASSWORD):
        self.service, self.grant = service, app.login(name, password)
        self.token = self.grant["access_token"]
        self.uri = app.begin_totp(self.token, password)["uri"]
        self.recovery_codes = app.confirm_totp(self.token, oathtool(self.uri)[0])

    def code(self):
        """A code that is not used yet, without the wait for the next step."""
        self.service.daemon.sql("UPDATE totp SET last_step = 0")
        return oathtool(self.uri)[0]

    def wrong_code(self):
        near = oathtool(self.uri, "--now=60 seconds ago", "--window=6")
        return next(code for code in (str(digit) * 6 for digit in range(10)) if code not in near)
