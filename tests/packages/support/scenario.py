"""Uses every command and bus method as a program would, and notes the members of what they return.

The same steps run on a release and on this tree. A member that is empty is left out of a result, so the steps
fill in all that they can. A step for something newer than the first release must ask whether it is there."""

import hashlib
import itertools
import json
import re
import tempfile
from pathlib import Path

from drivers import cli, daemon, logins
from drivers.accounts import Account
from drivers.hosts import SSH_PASSWORD
from drivers.processes import run, wait_until

from . import bus, servers
from .system import empty_the_store

PASSWORDS = ["tundra-Mosaic-47-quill", "ember&Lattice-92-fjord", "plum kettle 41 gravel"]
CONFIG = """\
[tokens]
refresh_grace = 0
[passwords]
hash_memory_mib = 1
lockout_failures = 1
[limits]
calls = 0
refresh_failures = 1
challenge_bits = 4
[roles]
editor = notes.read
[mail]
server = {mail}
tls = no
from = authtok@example.org
[provider work]
issuer = {issuer}
client_id = authtok
"""
TERMS = {"scope": ["ssh", "nginx"], "ttl": 600, "uses": 5, "from": ["127.0.0.0/8"], "label": "a note",
         "end_at_expiry": True}
# A result has this only if the machine was slow to close a login.
BY_CHANCE = {"close_error"}


def members(value, path):
    """Yields the path and the type of all that a result holds."""
    if isinstance(value, tuple):
        signature, value = value
        yield f"{path}: {signature}"
    else:
        yield f"{path}: {type(value).__name__}"
    if isinstance(value, dict):
        for key in value.keys() - BY_CHANCE:
            # The bounds of a histogram are data.
            yield from members(value[key], f"{path}.{'N' if key.isdigit() else key}")
    elif isinstance(value, list):
        for item in value:
            yield from members(item, f"{path}[]")


class Scenario:
    def __init__(self, folder, code_for):
        self.folder, self.code_for = folder, code_for
        self.account = Account()
        self.name = self.account.name
        self.used, self.members = set(), set()
        self._steps = itertools.count(1)

    def _note(self, what, result):
        self.used.add(what)
        self.members.update(members(result, f"step {next(self._steps)}, {what}"))

    def command(self, name, *arguments, status=0, **options):
        result = cli.authtok(*name.split(), "--json", *arguments, check=False, **options)
        assert result.returncode == status, result
        self._note(f"authtok {name}", reply := json.loads(result.stdout))
        return reply

    def method(self, name, *arguments):
        self._note(name, reply := bus.call_typed(name, *arguments))
        return bus.plain(reply)

    def refused(self, error, name, *arguments):
        """Returns the message."""
        try:
            bus.call(name, *arguments)
        except bus.Refused as refusal:
            assert refusal.name == f"org.authtok.Error.{error}", refusal
            return refusal.data[0]
        raise AssertionError(f"{name} did not give {error}")

    def users(self):
        details = ["--role", "editor", "--allow", "sudo", "--password-stdin"]
        self.command("user add", self.name, "--email", "alice@example.org", "--email-verified", *details,
                     "--link", "work:alice@example.org", stdin=PASSWORDS[0])
        self.command("user set", self.name, "--add-role", "reader")
        self.command("register", "bob@example.org", "--name", "bob", stdin=PASSWORDS[0])
        self.command("user set", "bob", *details, stdin=PASSWORDS[1])
        for verb in ("disable", "enable", "unlock", "remove"):
            self.command(f"user {verb}", "bob")

        bob = Account().name
        self.method("Admin.AddUser", bob, {"email": "bob@example.org", "roles": ["editor"], "allow": "sudo",
                                           "password": PASSWORDS[0]})
        self.method("Admin.SetUser", bob, {"password": PASSWORDS[1]})
        for verb in ("Disable", "Enable", "Unlock", "Remove"):
            self.method(f"Admin.{verb}User", bob, {})
        self.refused("UserNotFound", "Admin.GetUser", bob, {})
        self.refused("NameTaken", "Admin.AddUser", self.name, {})
        self.refused("EmailTaken", "Auth.Register", "alice@example.org", PASSWORDS[0], {"name": "other"})
        self.refused("PasswordRejected", "Auth.Register", "carol@example.org", "password", {})

    def imports(self):
        self.command("user import", "-", stdin="name,email\ndave,dave@example.org\n")
        self.command("user import", "-", "--dry-run", stdin="name,email\nerin,no address\n", status=1)
        for row, ending in (({"name": "erin"}, "Commit"), ({"name": "fay", "email": "no address"}, "Cancel")):
            number = self.method("Admin.BeginImport", {})
            self.method("Admin.ImportUsers", number, [row], {})
            self.method(f"Admin.{ending}Import", number)

    def codes(self):
        self.method("Auth.Register", "carol@example.org", PASSWORDS[0], {"name": "carol"})
        self.method("Auth.RequestEmailVerification", "dave@example.org", {})
        self.method("Auth.VerifyEmail", self.code_for("carol@example.org"), {})
        self.command("verify-email", stdin=self.code_for("dave@example.org"))

        self.command("reset", stdin=f"{self.command('user reset', 'carol')['code']}\n{PASSWORDS[1]}\n")
        code = self.method("Admin.MakeResetCode", "carol", {})["code"]
        self.method("Auth.ResetPassword", code, PASSWORDS[2])
        self.method("Auth.RequestPasswordReset", "nobody@example.org")
        self.method("Auth.RequestPasswordResetWithOptions", "nobody@example.org", {})

    def providers(self):
        def finish():
            try:
                return self.method("Auth.FinishProviderLogin", attempt, {"audience": "notes"})
            except bus.Refused as refusal:
                assert refusal.name == "org.authtok.Error.AuthorizationPending", refusal

        self.method("Auth.ListProviders", {})
        self.method("Auth.BeginProviderLogin", "work", {"redirect_uri": "https://notes.example.org/back"})
        attempt = self.method("Auth.BeginProviderLogin", "work", {})["attempt"]
        wait_until(finish, "the provider's approval")

    def signing_in(self):
        for kind in ("login", "access", "refresh"):
            self.command("login", "--kind", kind, "--ttl", "10min", stdin=PASSWORDS[0], by=self.account)
        for name in ("token", "refresh", "whoami", "sessions"):
            self.command(name, by=self.account)
        self.command("passwd", stdin=f"{PASSWORDS[0]}\n{PASSWORDS[1]}\n", by=self.account)
        self.command("logout", by=self.account)

    def an_application(self):
        self.method("Auth.Login", self.name, PASSWORDS[1], {"kind": "login"})
        other = self.method("Auth.Login", self.name, PASSWORDS[1], {**TERMS, "scope": "ssh"})
        first = self.method("Auth.Login", self.name, PASSWORDS[1], {"audience": "notes"})
        token = self.method("Auth.Refresh", first["refresh_token"], {})["access_token"]
        self.method("Auth.Verify", token, {"audience": "notes", "permission": "notes.read"})
        self.command("verify", "--audience", "notes", "--permission", "notes.read", stdin=token)
        self.refused("NotAuthorized", "Auth.Verify", token, {"permission": "notes.write"})
        self.method("Auth.Me", token)
        self.method("Auth.ListSessions", token)
        self.method("Auth.RevokeSession", token, other["session_id"])
        self.refused("SessionNotFound", "Auth.RevokeSession", token, other["session_id"][::-1])
        self.method("Auth.RevokeSessions", token, True)
        self.method("Auth.Logout",
                    self.method("Auth.ChangePassword", token, PASSWORDS[1], PASSWORDS[2])["refresh_token"])

    def alarms(self):
        spent = self.method("Auth.Login", self.name, PASSWORDS[2], {"audience": "notes"})["refresh_token"]
        bus.call("Auth.Refresh", spent, {})
        self.refused("InvalidToken", "Auth.Refresh", spent, {})
        self.refused("InvalidToken", "Auth.Refresh", "junk", {})
        challenge = re.search(r"\[retry_after=\d+ bits=4 challenge=(\S+)\]$",
                              self.refused("RateLimited", "Auth.Refresh", "junk", {}))[1]
        stamps = (f"{challenge}:{number}" for number in itertools.count())
        self.method("Auth.PayChallenge", next(stamp for stamp in stamps
                                              if hashlib.sha256(stamp.encode()).digest()[0] < 16))
        self.method("Auth.Login", self.name, PASSWORDS[2], {"audience": "notes"})
        self.refused("InvalidCredentials", "Auth.Login", self.name, PASSWORDS[0], {})

    def tokens(self):
        issued = self.command("issue", self.name, "--for", "ssh,nginx", "--ttl", "10min", "--uses", "5",
                              "--from", "127.0.0.0/8", "--label", "a note", "--end-at-expiry")
        self.method("Admin.Issue", self.name, TERMS)
        once = self.method("Admin.Issue", self.name, {"uses": 1})["token"]
        self.method("Auth.Verify", once, {})
        self.command("verify", stdin=once)
        for service in ("sshd", "sudo"):
            self.method("Admin.ExplainToken", once, {"user": self.name, "service": service})
        self.command("doctor", "--service", "sudo", "--user", self.name, stdin=once, status=1)
        self.command("ssh", "--save", "host.example.org", stdin=once, by=self.account)
        self.command("ssh", "--forget", "host.example.org", by=self.account)

        with logins.connect(self.account, once), SSH_PASSWORD.shell(self.account, issued["token"]):
            self.listings()
            self.command("revoke", issued["session_id"])
            self.method("Admin.RevokeToken", once, {})
        self.method("Admin.RevokeSession", cli.issue(self.account, "ssh").session_id, {})
        self.method("Admin.RevokeUserSessions", self.name, {})

    def listings(self):
        wait_until(lambda: len(cli.decisions(self.account)) >= 2, "the logins to reach the audit trail")
        for name in ("user list", "audit", "status", "metrics"):
            self.command(name)
        self.command("user show", self.name)
        self.command("sessions", "--all-users")
        for name in ("ListUsers", "ListAudit", "GetStatus", "GetMetrics"):
            self.method(f"Admin.{name}", {})
        self.method("Admin.GetUser", self.name, {})
        self.method("Admin.ListSessions", {"all_users": True})
        self.members.update(re.findall(r"(?m)^# TYPE .*", cli.authtok("metrics").stdout))

    def keys(self):
        # A key that was replaced is listed for as long as a token needs it.
        cli.issue(self.account, "ssh", "--kind", "access")
        for verb in ("rotate", "list", "jwks"):
            self.command(f"keys {verb}")
        self.method("Admin.RotateKeys", {})
        self.method("Admin.ListKeys", {})
        self._note("the key set", json.loads(self.method("Auth.GetJwks", {})))

    def backups(self):
        self.command("backup", self.folder / "backup")
        self.command("restore", self.folder / "backup", "--check")
        self.command("restore", self.folder / "backup")


def play():
    """Runs it on an empty store."""
    with tempfile.TemporaryDirectory() as name, servers.mail_server() as (mail, code_for), \
            servers.provider(Path(name), "authtok", "alice@example.org") as issuer:
        daemon.CONFIG.write_text(CONFIG.format(mail=mail, issuer=issuer))
        run("systemctl", "stop", "authtok-relay.service")
        empty_the_store()

        scenario = Scenario(Path(name), code_for)
        for part in (scenario.users, scenario.imports, scenario.codes, scenario.providers,
                     scenario.signing_in, scenario.an_application, scenario.alarms, scenario.tokens,
                     scenario.keys, scenario.backups):
            part()
        daemon.wait_for_bus_name()
        return scenario
