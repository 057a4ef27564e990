"""What the model remembers. Tokens, sessions and codes go by the names that the steps give them."""

from dataclasses import dataclass, field
from math import inf

MINUTE, HOUR, DAY = 60, 3600, 86400

SETTINGS = {
    "tokens": {"login_lifetime": HOUR, "access_lifetime": 15 * MINUTE, "refresh_lifetime": 7 * DAY,
               "refresh_grace": 10, "clock_skew": 5, "issuer": "authtok"},
    "accounts": {"allow_root": False, "allow_system": False},
    "sign_in": {"registration": "admin", "max_sessions": 5, "deadline": 0, "require_verified_email": False,
                "code_lifetime": 15 * MINUTE, "confined": False, "require_totp": ""},
    "passwords": {"history": 5, "lockout_failures": 5, "lockout_time": 15 * MINUTE},
    "keys": {"algorithm": "EdDSA"},
    "cleanup": {"keep_sessions": DAY},
    "limits": {"failures": 0, "refresh_failures": 0, "calls": 0,
               "refreshes_per_session": 20000, "refreshes_per_user": 120000, "refreshes_window": 7 * DAY},
    "roles": {"editor": "read write", "reader": "read"},
}
ACCOUNTS = {"root": 0, "backup": 34, "alice": 61001, "bob": 61002}
GROUPS = {"ssh": {"sshd"}, "console": {"login"}, "desktop": {"gdm-password"}, "su": {"su", "su-l"},
          "sudo": {"sudo", "sudo-i"}, "polkit": {"polkit-1"}}
USUAL_SCOPE = frozenset({"ssh", "console", "desktop"})

RULES = {}


def rule(flow):
    def register(function):
        RULES[flow] = function
        return function
    return register


def faults(**conditions):
    return {reason.replace("_", "-") for reason, holds in conditions.items() if holds}


def within(scope, allowed):
    """The words of a scope that are allowed, by name or as one service of an allowed group."""
    return scope & allowed.union(*(GROUPS.get(word, ()) for word in allowed))


def words(text):
    return set(text.replace(",", " ").split())


@dataclass(eq=False)
class Factor:
    name: str
    seed: str
    confirm_by: int
    last_step: int = 0
    recovery_name: str = ""
    recovery_codes: set = field(default_factory=set)


@dataclass(eq=False)
class User:
    name: str
    binding: tuple = None  # The uid, and how often an account of this name had been deleted.
    suspect: bool = False  # The name may be somebody else's.
    email: str = ""
    verified: bool = False
    vouched: bool = False
    roles: set = field(default_factory=set)
    allow: set = field(default_factory=set)
    disabled: bool = False
    password: str = ""
    history: list = field(default_factory=list)
    failures: list = field(default_factory=list)  # The reason for each.
    locked_until: int = 0
    locked_for: list = field(default_factory=list)  # The failures that led to the latest lock.
    totp: Factor = None
    begun: Factor = None
    refreshes: tuple = (0, 0)  # How many counted, at what time.


@dataclass(eq=False)
class Session:
    name: str
    user: User
    kind: str
    scope: set
    networks: set
    audience: str
    uses: float
    deadline: float
    signed_in: bool
    expires: float = 0
    ended: str = ""  # The reason that its tokens are then refused for.
    ended_at: float = inf
    removed: bool = False
    sweepable: bool = False  # A clean-up may have forgotten it.
    retriable: "Token" = None
    confined: bool = False
    second_factor: bool = False
    refreshes: tuple = (0, 0)

    def reaches(self, other):
        return other.user is self.user and (not self.confined or other.audience == self.audience)


@dataclass(eq=False)
class Token:
    session: Session
    kind: str
    expires: float
    issuer: str
    retired_at: int = None
    offered_for: "Token" = None
    key_dropped: bool = False
    forgotten: bool = False


@dataclass(eq=False)
class Code:
    user: User
    purpose: str
    mailed: bool
    expires: int


class World:
    def __init__(self, wall):
        self.wall = wall
        self.now = 0  # Never goes back.
        self.config = {key: value for section in SETTINGS.values() for key, value in section.items()}
        self.accounts = dict(ACCOUNTS)
        self.deletions = dict.fromkeys(ACCOUNTS, 0)
        self.users, self.sessions, self.tokens, self.codes = {}, {}, {}, {}

    def binding_for(self, name):
        return (self.accounts[name], self.deletions[name]) if name in self.accounts else None

    def policy_faults(self, uid):
        return faults(system_account=not self.config["allow_root"] if uid == 0
                      else uid < 1000 and not self.config["allow_system"])

    def binding_faults(self, user):
        if not user.binding:
            return {"not-bound"}
        changed = user.binding != self.binding_for(user.name)
        return faults(account_changed=changed) | self.policy_faults(user.binding[0])

    def account_faults(self, name):
        """Why the account of this name cannot be bound."""
        if name not in self.accounts:
            return {"user-not-found"}
        return faults(not_authorized=self.policy_faults(self.accounts[name]))

    def account_of(self, uid):
        return next((name for name, own in self.accounts.items() if own == uid), None)

    def owns(self, uid, user):
        return bool(user.binding) and user.binding == self.binding_for(user.name) and user.binding[0] == uid

    def by_email(self, email):
        key = email.strip().lower()
        return next((user for user in self.users.values() if key and user.email.lower() == key), None)

    def permissions(self, user):
        return {permission for role in user.roles for permission in words(self.config.get(role, ""))}

    def is_live(self, session):
        return not session.ended and session.uses > 0 and self.now < session.expires

    def live_sessions(self, user=None):
        return [s for s in self.sessions.values() if self.is_live(s) and user in (None, s.user)]

    def sessions_of(self, user):
        return [session for session in self.sessions.values() if session.user is user]

    def revoke(self, sessions):
        """Returns how many were live."""
        live = sum(map(self.is_live, sessions))
        for session in sessions:
            session.ended, session.ended_at = "session-revoked", min(session.ended_at, self.now)
        return live

    def use(self, session):
        session.uses -= 1
        if not session.uses:
            session.ended_at = min(session.ended_at, self.now)

    def drop_codes(self, unwanted):
        self.codes = {name: code for name, code in self.codes.items() if not unwanted(code)}

    def forget(self, user):
        for session in self.sessions_of(user):
            session.removed = True
        self.drop_codes(lambda code: code.user is user)
        del self.users[user.name]
        return self.revoke(self.sessions_of(user))

    def to_wall(self, time):
        return time - self.now + self.wall

    def user_view(self, user):
        return {"email": user.email, "email_verified": user.verified, "roles": user.roles,
                "permissions": self.permissions(user), "allow": user.allow, "disabled": user.disabled,
                "uid": user.binding and user.binding[0], "has_password": bool(user.password),
                "has_totp": bool(user.totp),
                "locked_until": self.to_wall(user.locked_until) if user.locked_until > self.now else None}

    def full_user_view(self, user):
        return {**self.user_view(user), "recovery_codes_left": user.totp and len(user.totp.recovery_codes)}

    def session_view(self, session):
        return {"user": session.user.name, "kind": session.kind, "scope": session.scope,
                "from": session.networks, "audience": session.audience, "signed_in": session.signed_in,
                "confined": session.confined, "second_factor": session.second_factor,
                "uses_left": None if session.uses == inf else session.uses,
                "expires_at": self.to_wall(session.expires)}
