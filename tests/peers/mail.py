"""A real SMTP server, which demands TLS and a password."""

import asyncio
import email
import email.policy
import logging
import queue
import re
import threading
import warnings
from types import SimpleNamespace

from aiosmtpd.smtp import SMTP, AuthResult

USER, PASSWORD, SENDER = "relay", "smtp p@ss:wörd", "authtok@example.org"

logging.getLogger("mail.log").setLevel(logging.ERROR)


class MailServer:
    """tls is "starttls", "implicit" or None."""

    def __init__(self, certificate, tls="starttls", port=0):
        self.certificate, self.tls = certificate, tls
        self.refusals = []  # Replies to RCPT, each given once.
        self.quotes_the_letter = False
        self.passwords_seen, self.n_tries = [], 0
        self.inbox = queue.Queue()
        self._loop = asyncio.new_event_loop()
        self._server = self._loop.run_until_complete(self._loop.create_server(
            self._serve, "127.0.0.1", port, ssl=certificate.for_server() if tls == "implicit" else None))
        self.port = self._server.sockets[0].getsockname()[1]
        self._thread = threading.Thread(target=self._loop.run_forever, daemon=True)
        self._thread.start()

    def _serve(self):
        starttls = self.tls == "starttls"
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # It does not know of implicit TLS.
            return SMTP(self, hostname="mail", loop=self._loop, enable_SMTPUTF8=True,
                        tls_context=self.certificate.for_server() if starttls else None,
                        require_starttls=starttls, authenticator=self._authenticate,
                        auth_required=bool(self.tls), auth_require_tls=starttls)

    def _authenticate(self, server, session, envelope, mechanism, given):
        self.passwords_seen.append(given.password.decode())
        return AuthResult(success=(given.login.decode(), given.password.decode()) == (USER, PASSWORD),
                          handled=False)

    async def auth_CRAM__MD5(self, server, arguments):
        """Offered and never honoured, as by a server that holds only hashes."""
        return AuthResult(success=False, handled=False)

    async def handle_RCPT(self, server, session, envelope, address, options):
        self.n_tries += 1
        if self.refusals:
            return self.refusals.pop(0)
        envelope.rcpt_tos.append(address)
        return "250 OK"

    async def handle_DATA(self, server, session, envelope):
        message = email.message_from_string(envelope.content.decode(), policy=email.policy.default)
        text = message.get_content()
        if self.quotes_the_letter:
            return f"554 Blocked: {text.splitlines()[2]}"
        self.inbox.put(SimpleNamespace(sender=envelope.mail_from, recipients=envelope.rcpt_tos,
                                       headers=message,
                                       text=text, code=re.search(r"(?:\w{4}-){6}\w{4}", text)[0]))
        return "250 OK"

    def receive(self):
        return self.inbox.get(timeout=20)

    def settings(self, password_file):
        return {"server": f"{'smtps' if self.tls == 'implicit' else 'smtp'}://127.0.0.1:{self.port}",
                "from": SENDER, "ca_file": self.certificate.file, "user": USER,
                "password_file": password_file}

    def close(self):
        self._loop.call_soon_threadsafe(self._loop.stop)
        self._thread.join()
        self._server.close()
        for task in asyncio.all_tasks(self._loop):
            task.cancel()
        self._loop.run_until_complete(asyncio.sleep(0))
        self._loop.close()
