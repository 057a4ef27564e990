"""Each kind of request that changes what a token or a password is worth, and what may follow from it.

A write is prepare(), then send(), then one of two. If the answer came, acknowledged(). If it did not,
resolve(), which finds out whether it was carried out, and demands that it was wholly or not at all.
"""

import itertools
import sqlite3
from contextlib import ExitStack, closing, contextmanager

from drivers import daemon
from drivers.accounts import Account
from drivers.sign_in import AUTHTOK_PASSWORD

from .doors import AUTHENTICATE, OFFER, SETTLE, Bus, send_as_sshd
from .fresh import CHEAP_HASHES, NO_LIMITS

# The grace outlasts any restart, and no sign-in pushes another out.
CONFIG = f"{NO_LIMITS}{CHEAP_HASHES}[tokens]\nrefresh_grace = 5min\naccess_lifetime = 1d\n" \
         "login_lifetime = 1d\n[sign_in]\nmax_sessions = 10000\n"


def query(statement, *values):
    with closing(sqlite3.connect(f"file:{daemon.STATE}/store.db?mode=ro", uri=True)) as store:
        return store.execute(statement, values).fetchall()


def tokens_of(grant):
    return [grant[key] for key in ("token", "refresh_token", "access_token") if key in grant]


class Ledger:
    """Whether each token must be live, going by what the daemon has said."""

    def __init__(self, bus):
        self.bus = bus
        self.live = {}
        self._unchecked = set()

    def note(self, tokens, live):
        for token in tokens:
            assert not live or self.live.get(token, True), "a dead token came back"
            self.live[token] = live
        self._unchecked.update(tokens)

    def check(self, tokens):
        for token in tokens:
            assert self.bus.is_live(token) == self.live[token], \
                "an acknowledged token is lost" if self.live[token] else "a dead token works"

    def check_latest(self):
        self.check(self._unchecked)
        self._unchecked.clear()


class Write:
    name = None

    def __init__(self, ledger, bus, chance):
        self.ledger, self.bus, self.chance = ledger, bus, chance
        self.user = Account(password=False).name
        self.password = AUTHTOK_PASSWORD
        self.bus.call("Admin.AddUser", self.user, {"password": self.password})
        self.tokens = []

    def prepare(self):
        pass

    def hold(self, grant):
        self.session, self.tokens = grant["session_id"], tokens_of(grant)
        self.ledger.note(self.tokens, live=True)

    def issue(self, **options):
        self.hold(self.bus.call("Admin.Issue", self.user, options))

    def sign_in(self):
        self.hold(self.bus.call("Auth.Login", self.user, self.password, {}))

    def bury(self):
        self.ledger.note(self.tokens, live=False)
        self.tokens = []

    def tokens_died(self):
        states = {self.bus.is_live(token) for token in self.tokens}
        assert len(states) == 1, f"{self.name} ended some of its tokens and not the others"
        return states == {False}

    def uses_left(self):
        return query("SELECT uses_left FROM sessions WHERE id = ?", self.session)[0][0]

    def complete(self):
        self.prepare()
        self.acknowledged(self.send()())


class Issue(Write):
    name = "issue"
    labels = map(str, itertools.count())

    def send(self):
        self.label = next(self.labels)
        kind = self.chance.choice(["login", "access", "refresh"])
        return self.bus.send("Admin.Issue", self.user, {"kind": kind, "label": self.label})

    def acknowledged(self, session):
        self.hold(session)

    def resolve(self):
        sessions = query("SELECT id FROM sessions WHERE label = ?", self.label)
        assert sessions == query("SELECT session_id FROM audit JOIN sessions ON session_id = sessions.id "
                                 "WHERE label = ? AND event = 'issue'", self.label)
        return bool(sessions)


class Refresh(Write):
    name = "refresh"

    def prepare(self):
        if not self.tokens:
            self.sign_in()

    def send(self):
        return self.bus.send("Auth.Refresh", self.tokens[0], {})

    def acknowledged(self, grant):
        self.bury()
        self.hold(grant)

    def resolve(self):
        done = self.tokens_died()
        # Either way, a client that tries again keeps its session.
        self.acknowledged(self.send()())
        return done


class Offer(Write):
    """The first half of a rotation at a prompt. Until the second, the token and its successor both work."""

    name = "rotation: offer"

    def count_tokens(self):
        return query("SELECT count(*) FROM tokens WHERE session_id = ?", self.session)[0][0]

    def prepare(self):
        self.issue(kind="refresh")

    def send(self):
        return send_as_sshd(OFFER, self.user, self.tokens[0])

    def acknowledged(self, fields):
        self.ledger.note([fields[1]], live=True)

    def resolve(self):
        assert not self.tokens_died()
        return self.count_tokens() == 2


class Settle(Write):
    name = "rotation: settle"

    def prepare(self):
        if not self.tokens:
            self.issue(kind="refresh", uses=100000)
        self.uses = self.uses_left()
        _, self.successor, self.digest = send_as_sshd(OFFER, self.user, self.tokens[0])()[:3]

    def send(self):
        return send_as_sshd(SETTLE, self.user, self.digest)

    def acknowledged(self, _):
        assert self.uses_left() == self.uses - 1
        self.bury()
        self.hold({"session_id": self.session, "token": self.successor})

    def resolve(self):
        assert self.bus.is_live(self.successor)
        if done := self.tokens_died():
            self.acknowledged(None)
        else:
            assert self.uses_left() == self.uses
        return done


class CountedUse(Write):
    name = "counted use"

    def prepare(self):
        if not self.tokens:
            self.uses = self.chance.randint(1, 4)
            self.issue(uses=self.uses)

    def send(self):
        return send_as_sshd(AUTHENTICATE, self.user, self.tokens[0])

    def acknowledged(self, _):
        self.uses -= 1
        assert self.uses_left() == self.uses
        if self.uses == 0:
            self.bury()

    def resolve(self):
        if done := self.uses_left() != self.uses:
            self.acknowledged(None)
        return done


class Revoke(Write):
    name = "revoke"
    ways = itertools.cycle(["Admin.RevokeSession", "Admin.RevokeToken", "Admin.RevokeUserSessions",
                            "Auth.Logout"])

    def prepare(self):
        if not self.tokens:
            self.sign_in()

    def send(self):
        method = next(self.ways)
        subject = {"Admin.RevokeSession": self.session, "Admin.RevokeUserSessions": self.user}
        options = [{}] if method.startswith("Admin") else []
        return self.bus.send(method, subject.get(method, self.tokens[0]), *options)

    def acknowledged(self, _):
        self.bury()

    def resolve(self):
        if done := self.tokens_died():
            self.bury()
        return done


class ChangePassword(Write):
    name = "password change"

    def prepare(self):
        if not self.tokens:
            self.sign_in()

    def send(self):
        # cracklib counts neighbours such as 4 and 5 against a password.
        self.new_password = "ember&Lattice-" + "-".join(f"{self.chance.getrandbits(40):x}")
        return self.bus.send("Auth.ChangePassword", self.tokens[1], self.password, self.new_password)

    def works(self, password):
        return self.bus.accepts("Auth.Login", self.user, password, {})

    def acknowledged(self, grant):
        assert self.works(self.new_password) and not self.works(self.password)
        self.password = self.new_password
        self.bury()
        if grant:
            self.hold(grant)

    def resolve(self):
        if done := self.tokens_died():
            self.acknowledged(None)
        else:
            assert self.works(self.password) and not self.works(self.new_password)
        return done


@contextmanager
def every_write(ledger, chance):
    """Each has a user and a connection of its own, so that all can be under way at once."""
    with ExitStack() as stack:
        yield [kind(ledger, stack.enter_context(closing(Bus())), chance)
               for kind in (Issue, Refresh, Offer, Settle, CountedUse, Revoke, ChangePassword)]
