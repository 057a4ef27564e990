"""npm's oidc-provider, which the container's image holds, and a person who fills in its pages."""

import html
import re
import shutil
import socket
import subprocess
import urllib.request
from pathlib import Path
from urllib.parse import urlencode, urljoin

INSTALLED = Path("/opt/oidc-provider")
SECRET = "s3cret: with/odd+characters%"


class RealProvider:
    def __init__(self, certificate):
        with socket.create_server(("127.0.0.1", 0)) as free:
            port = free.getsockname()[1]
        self.certificate, self.issuer = certificate, f"https://127.0.0.1:{port}"
        script = shutil.copy(Path(__file__).parents[1] / "provider/server.js", INSTALLED)
        self._process = subprocess.Popen(
            ["node", script, str(port), certificate.file, certificate.key_file, SECRET],
            stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True)
        assert "listening\n" in iter(self._process.stdout.readline, "")

    def close(self):
        self._process.kill()
        self._process.communicate()

    def sign_in(self, url, name, user_code=None, **inputs):
        """Submits each page's form until there is none. Returns the last URL, perhaps an application's."""
        opener = urllib.request.build_opener(
            urllib.request.HTTPSHandler(context=self.certificate.for_client()),
            urllib.request.HTTPCookieProcessor(), LoopbackOnly())
        typed = {"login": name, "password": "any", "user_code": user_code, **inputs}
        data = None
        for _ in range(10):
            try:
                with opener.open(url, data, timeout=20) as response:
                    url, page = response.url, response.read().decode()
            except Elsewhere as elsewhere:
                return elsewhere.args[0]
            form = re.search(r'(?s)<form[^>]* action="([^"]*)".*?</form>', page)
            if not form or (data and b"abort" in data):
                return url
            fields = {re.search(r'name="(\w+)"', tag)[1]: re.search(r'value="([^"]*)"|$', tag)[1]
                      for tag in re.findall(r"<input[^>]*>", form[0])}
            fields = {key: html.unescape(value) if value else typed[key] for key, value in fields.items()}
            url = urljoin(url, html.unescape(form[1]))
            data = urlencode({**fields, **(inputs if "confirm" in fields else {})}).encode()
        raise AssertionError(f"the pages do not end: {page}")


class Elsewhere(Exception):
    pass


class LoopbackOnly(urllib.request.HTTPRedirectHandler):
    def redirect_request(self, request, file, code, message, headers, url):
        if not re.match(r"https?://127\.0\.0\.1:", url):
            raise Elsewhere(url)
        return super().redirect_request(request, file, code, message, headers, url)
