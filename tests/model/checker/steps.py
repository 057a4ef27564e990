"""Random steps. Most are nearly right, since a call with one fault shows more than a call with five."""

from itertools import islice

from rules.world import ACCOUNTS, DAY, GROUPS, HOUR, MINUTE

NAMES = ["root", "backup", "carol", "carol", "bob", "bob", "alice", "alice", "alice", "alice"]
UIDS = [61001, 61002, 61003]
EMAILS = ["a@example.org", "A@Example.org", " a@example.org ",
          *(f"{letter}@example.org" for letter in "bcde")]
PASSWORDS = ["plum-Anvil-73-drift", "Quartz-48-lagoon-fig", "otter-Vex-19-bramble",
             "Nimbus-walnut-520917"]  # The last ends like a code.
SCOPES = ["ssh", "console", "desktop", "sudo", "ssh,su", "polkit", "ssh,sudo", "cups", "sshd"]
SERVICES = ["sshd", "login", "gdm-password", "su-l", "sudo", "polkit-1", "cups", "ssh"]
NETWORKS = {"192.0.2.0/24": "192.0.2.7", "2001:db8::/32": "2001:db8::1", "192.0.2.128/25": "192.0.2.128"}
ACTIONS = ["issue", "manage-users", "manage-sessions", "manage-keys", "inspect", "register-self",
           "forward-address", "register"]
SPANS = [2, 4, 9, 11, MINUTE, 10 * MINUTE, HOUR, DAY + 7, 8 * DAY]
SETTINGS = {"refresh_grace": [0, 10, 60], "clock_skew": [0, 5, 30], "issuer": ["authtok", "other"],
            "access_lifetime": [MINUTE, 15 * MINUTE], "refresh_lifetime": [HOUR, 7 * DAY],
            "allow_root": [False, True], "allow_system": [False, True], "max_sessions": [1, 2, 5],
            "registration": ["admin", "self", "open", "self, open", "self, open"],
            "deadline": [0, 0, 2 * HOUR],
            "require_verified_email": [False, False, True], "history": [1, 2, 5],
            "lockout_failures": [0, 1, 2, 3], "keep_sessions": [MINUTE, DAY],
            "editor": ["read write", "write"], "confined": [False, True],
            "require_totp": ["", "sudo", "ssh", "su, desktop", "cups"]}
ENROLMENT = ["Admin.AddUser", *["Auth.Login", "Auth.BeginTotp", "Auth.ConfirmTotp"] * 2]
QUOTAS = {"refreshes_per_session": [0, 1, 3], "refreshes_per_user": [0, 4, 10],
          "refreshes_window": [MINUTE, HOUR]}


class Steps:
    """Each method returns the arguments of the flow that it is listed with, and may set the caller."""

    def __init__(self, chance, world):
        self.chance, self.world, self.pick = chance, world, chance.choice
        self.offers, self.codes, self.factors = [], [], []
        self.careful_steps, self.careful = (), False

    def sequence(self, length):
        # Each sequence has its own favourites, and so goes deeper into some flows than an even mix would.
        theme = self.pick(THEMES)
        weights = [weight * (8 if flow in theme else self.pick([0, 0.3, 1, 2]))
                   for flow, (weight, _) in FLOWS.items()]
        opening = ["Scene.Reload", "Admin.AddUser", "Admin.AddUser"]
        if "Auth.ConfirmTotp" in theme or self.odds(0.15):
            opening += ENROLMENT
            self.careful_steps = range(1, len(opening))
        flows = opening + self.chance.choices(list(FLOWS), weights, k=3 * length)
        return islice(self.steps_for(flows), length)

    def steps_for(self, flows):
        for n, flow in enumerate(flows):
            self.careful = n in self.careful_steps
            self.caller = self.administrator() if flow.startswith("Admin") else {}
            if flow.startswith("Auth") and self.odds(0.7):
                self.caller = {"uid": self.pick(UIDS)}
            try:
                arguments = FLOWS[flow][1](self)
            except NothingToPick:
                continue
            yield {"n": n, "flow": flow, "args": arguments, **self.caller}
            if flow == "Prompt.Offer" and f"$token{n}" in self.world.tokens:
                self.offers.append(f"$token{n}")
            if f"$code{n}" in self.world.codes:
                self.codes.append(f"$code{n}")
            self.factors += [user.begun for user in self.world.users.values()
                             if user.begun and user.begun not in self.factors]

    def odds(self, probability):
        """A careful step does only what is very likely, and so is seldom refused."""
        return probability >= 0.8 if self.careful else self.chance.random() < probability

    def some(self, probability, **choices):
        return {key: self.pick(values) for key, values in choices.items() if self.odds(probability)}

    def prefer(self, everything, wanted, probability=0.8):
        best = [item for item in everything if wanted(item)]
        if not everything or not best and self.odds(probability):
            raise NothingToPick
        return self.pick(best[-8:] if best and self.odds(probability) else everything)

    def administrator(self, probability=0.8):
        if self.odds(probability):
            return {}
        return {"uid": self.pick(UIDS), "polkit": self.chance.sample(ACTIONS, self.pick([0, 1, 4, 6]))}

    def names(self):
        """With those who go by an address."""
        return NAMES + [name for name in self.world.users if "@" in name] * 3

    def name(self):
        return self.prefer(self.names(), lambda name: name in self.world.users)

    def name_with_password(self):
        return self.prefer(self.names(),
                           lambda name: name in self.world.users and self.world.users[name].password)

    def email(self):
        return self.prefer(EMAILS, self.world.by_email)

    def new_password(self):
        return self.pick(PASSWORDS) if self.odds(0.95) else "short"

    def password_of(self, user):
        return user.password if user and user.password and self.odds(0.8) else self.pick(PASSWORDS)

    def token(self, kind=None, of_user=bool):
        spent = self.odds(0.25)

        def wanted(name):
            token = self.world.tokens[name]
            return (kind in (None, token.kind) and not token.session.ended and of_user(token.session.user)
                    and self.world.now < token.expires + MINUTE and (spent or token.retired_at is None))
        return self.prefer(list(self.world.tokens), wanted, 0.85)

    def session(self):
        return self.prefer(list(self.world.sessions),
                           lambda name: self.world.is_live(self.world.sessions[name]))

    def code(self, purpose):
        good = self.world.codes
        return self.prefer(self.codes, lambda name: name in good and good[name].purpose == purpose, 0.7)

    def totp(self, factor):
        """Now and then it is another user's, or of a factor that was removed."""
        if self.factors and (not factor or self.odds(0.1)):
            factor = self.pick(self.factors)
        if not factor or self.odds(0.12):
            return "314159"
        if factor.recovery_name and self.odds(0.45):
            return f"{factor.recovery_name}.{self.chance.randrange(10)}"
        drift = self.pick([-1, 0, 1] if self.odds(0.85) else [-2, 2])
        return f"{factor.name}{drift:+}"

    def with_totp(self, user, key="totp"):
        factor = user and user.totp
        return {key: self.totp(factor)} if self.odds(0.85 if factor else 0.05) else {}

    def terms(self):
        return {**self.some(0.6, kind=["login", "access", "refresh", "refresh"]),
                **self.some(0.3, scope=SCOPES, ttl=[30, 10 * MINUTE, 2 * HOUR, 30 * DAY], uses=[1, 2, 3]),
                **self.some(0.12, **{"from": list(NETWORKS)})}

    def address(self, session):
        if session and session.networks and self.odds(0.7):
            return {"address": NETWORKS[min(session.networks)]}
        return self.some(0.4 if session and session.networks else 0.1, address=list(NETWORKS.values()))

    def forwarded(self, session=None):
        options = self.address(session)
        if options and self.odds(0.8):
            self.caller["polkit"] = ["forward-address"]
        return options

    def circumstances(self, name, session=None, lockers=0.15):
        scope = sorted(session.scope) if session else ["ssh"]
        word = self.pick(scope or ["ssh"])
        login = {"user": name if self.odds(0.93) else self.pick(NAMES),
                 "service": self.pick(sorted(GROUPS.get(word, [word])) if self.odds(0.8) else SERVICES)}
        if self.odds(lockers):
            self.caller = {"uid": self.world.accounts.get(name, 0) if self.odds(0.7) else self.pick(UIDS)}
            return login
        today = self.world.wall // DAY
        return {**login, **self.address(session),
                **self.some(0.06, account_expiry=[today - 1, today, today + 1])}

    def at_prompt(self, kind=None):
        secret = self.token(kind)
        session = self.world.tokens[secret].session
        return [secret,
                {**self.circumstances(session.user.name, session), **self.some(0.05, can_hand_over=[False])}]

    def settle(self):
        name = self.prefer(self.offers, lambda name: self.world.tokens[name].offered_for)
        session = self.world.tokens[name].session
        return [name.replace("token", "digest"), self.circumstances(session.user.name, session, 0.05)]

    def confirm(self):
        session = self.world.sessions[self.prefer(list(self.world.sessions), bool)]
        return [session.name, self.circumstances(session.user.name, session)]

    def explain(self):
        secret = self.token()
        session = self.world.tokens[secret].session
        return [secret, self.circumstances(session.user.name, session, 0)]

    def password_at_prompt(self):
        name = self.name_with_password()
        user = self.world.users.get(name)
        password, second_prompt = self.password_of(user), self.with_totp(user, "code")
        if second_prompt.get("code", "").startswith("$") and self.odds(0.5):
            password += second_prompt.pop("code")
        return [password, {**self.circumstances(name), **second_prompt}]

    def login(self):
        name = self.name_with_password() if self.odds(0.8) else self.email()
        user = self.world.users.get(name) or self.world.by_email(name)
        return [name, self.password_of(user),
                {**self.terms(), **self.some(0.3, audience=["notes", "wiki"], confined=[True, True, False]),
                 **self.with_totp(user), **self.forwarded()}]

    def register(self):
        name = self.pick(NAMES)
        self.caller = self.administrator(0.2)
        if self.caller and self.odds(0.5):
            self.caller = {"uid": ACCOUNTS.get(name) or 61003,
                           "polkit": self.chance.sample(["register-self", "register"], self.pick([1, 1, 2]))}
        options = {"name": name, **self.some(0.4, login=[True])} if self.odds(0.7) else {}
        return [self.pick(EMAILS), self.new_password(), options]

    def owner(self, wanted=bool):
        """An access token and its user, who is mostly one that is wanted."""
        secret = self.token("access", wanted)
        return secret, self.world.tokens[secret].session.user

    def begin_totp(self):
        secret, user = self.owner(lambda user: user.password and not user.totp)
        return [secret, self.password_of(user), {}]

    def confirm_totp(self):
        secret, user = self.owner(lambda user: user.begun)
        return [secret, self.totp(user.begun), {}]

    def disable_totp(self):
        secret, user = self.owner(lambda user: user.totp)
        return [secret, self.totp(user.totp), {}]

    def change_email(self):
        secret, user = self.owner(lambda user: user.password)
        return [secret, self.password_of(user), self.pick(EMAILS), self.with_totp(user)]

    def delete_user(self):
        secret, user = self.owner(lambda user: user.password)
        return [secret, self.password_of(user), self.with_totp(user)]

    def refresh(self):
        secret = self.token("refresh")
        return [secret, self.forwarded(self.world.tokens[secret].session)]

    def verify(self):
        secret = self.token()
        return [secret, {**self.forwarded(self.world.tokens[secret].session),
                         **self.some(0.2, audience=["notes", "wiki"], permission=["read", "write"])}]

    def verify_email(self):
        name = self.code("verify")
        code = self.world.codes.get(name)
        return [name, self.some(0.6, password=[self.password_of(code and code.user)])]

    def change_password(self):
        secret = self.token("access")
        return [secret, self.password_of(self.world.tokens[secret].session.user), self.new_password()]

    def changes(self, probability):
        return {**self.some(probability, email=[*EMAILS, ""], password=[*PASSWORDS * 2, "short", "", ""]),
                **self.some(0.2, roles=["editor", "reader,guest", ""], allow=["sudo", "su,cups", ""],
                            email_verified=[True])}

    def add_user(self):
        name = self.prefer(NAMES, lambda name: name not in self.world.users)
        return [name, {**self.changes(0.85), **self.some(0.8 if name == "carol" else 0.15, login=[False])}]

    def set_user(self):
        if self.odds(0.25):
            return [self.name(), {"login": self.odds(0.7)}]
        if self.odds(0.08):
            return [self.name(), {"no_totp": True}]
        roles = self.pick(["add_roles", "remove_roles"])
        return [self.name(), self.changes(0.35) or {roles: self.pick(["editor", "reader"])}]

    def by_owner(self, arguments):
        self.caller = self.administrator(0.3)
        return arguments

    def revoke_user(self):
        keep = {"keep": self.session()} if self.odds(0.3) else {}
        return self.by_owner([self.pick([self.name(), ""]), {**keep, **self.some(0.1, keep_running=[True])}])

    def span(self):
        """Often to the very second at which something ends, or the one before."""
        world, config = self.world, self.world.config
        ends = [user.locked_until for user in world.users.values()]
        ends += [code.expires for code in world.codes.values()]
        ends += [user.begun.confirm_by for user in world.users.values() if user.begun]
        for token in list(world.tokens.values())[-6:]:
            ends += [token.expires, token.expires + config["clock_skew"]]
            if token.retired_at is not None:
                ends.append(token.retired_at + config["refresh_grace"])
        spans = sorted(end - world.now for end in ends if end > world.now + 2)[:3]
        if spans and self.odds(0.5):
            return self.pick(spans) - self.pick([0, 1])
        return self.pick(SPANS if self.odds(0.3) else SPANS[:5])

    def step(self):
        return [self.span() if self.odds(0.4) else -self.pick(SPANS)]

    def reload(self):
        """Whether more skew brings an expired token back depends on whether its key is still there."""
        settings = self.some(0.35, **SETTINGS)
        if self.world.tokens and settings.get("clock_skew", 0) > self.world.config["clock_skew"]:
            del settings["clock_skew"]
        if not self.world.users and self.odds(0.3):
            settings |= self.some(0.8, **QUOTAS)
        return [settings]

    def set_account(self):
        name = self.prefer(["alice", "bob"], lambda name: name not in self.world.accounts)
        return [name, ACCOUNTS[name] + (0 if self.odds(0.75) else 100)]


class NothingToPick(Exception):
    pass


def on_user(steps):
    return [steps.name(), {}]


def with_access(steps):
    return [steps.token("access")]


FLOWS = {
    "Admin.Issue": (10, lambda s: [s.pick(NAMES), s.terms()]),
    "Admin.ListSessions": (2, lambda s: s.by_owner([s.pick([{}, {"user": s.name()}, {"all_users": True}])])),
    "Admin.ExplainToken": (2, Steps.explain),
    "Admin.RevokeSession": (1.5, lambda s: s.by_owner([s.session(), s.some(0.1, keep_running=[True])])),
    "Admin.RevokeUserSessions": (1, Steps.revoke_user),
    "Admin.RevokeToken": (1.5, lambda s: s.by_owner([s.token(), s.some(0.6, keep_running=[True])])),
    "Admin.AddUser": (2, Steps.add_user),
    "Admin.SetUser": (5, Steps.set_user),
    "Admin.GetUser": (1, lambda s: s.by_owner(on_user(s))),
    "Admin.DisableUser": (0.6, on_user),
    "Admin.EnableUser": (1.5, on_user),
    "Admin.UnlockUser": (1, on_user),
    "Admin.RemoveUser": (0.6, on_user),
    "Admin.MakeResetCode": (2, on_user),
    "Admin.RotateKeys": (1, lambda s: [s.some(0.5, drop_old=[True])]),
    "Auth.Register": (3, Steps.register),
    "Auth.Login": (14, Steps.login),
    "Auth.Refresh": (12, Steps.refresh),
    "Auth.Verify": (10, Steps.verify),
    "Auth.Logout": (1, lambda s: [s.token()]),
    "Auth.Me": (1.5, with_access),
    "Auth.ListSessions": (1.5, with_access),
    "Auth.ChangePassword": (3, Steps.change_password),
    "Auth.ChangeEmail": (2, Steps.change_email),
    "Auth.DeleteUser": (0.6, Steps.delete_user),
    "Auth.BeginTotp": (3, Steps.begin_totp),
    "Auth.ConfirmTotp": (5, Steps.confirm_totp),
    "Auth.DisableTotp": (1.5, Steps.disable_totp),
    "Auth.RevokeSession": (1.5, lambda s: [*with_access(s), s.session()]),
    "Auth.RevokeSessions": (1, lambda s: [*with_access(s), s.odds(0.6)]),
    "Auth.ResetPassword": (3, lambda s: [s.code("reset"), s.new_password()]),
    "Auth.VerifyEmail": (2, Steps.verify_email),
    "Prompt.Authenticate": (14, Steps.at_prompt),
    "Prompt.Offer": (7, lambda s: s.at_prompt("refresh")),
    "Prompt.Settle": (6, Steps.settle),
    "Prompt.Confirm": (2, Steps.confirm),
    "Prompt.Password": (4, Steps.password_at_prompt),
    "Scene.MailReset": (2, lambda s: [s.email()]),
    "Scene.MailVerification": (2, lambda s: [s.email()]),
    "Scene.PassTime": (7, lambda s: [s.span()]),
    "Scene.StepClock": (3, Steps.step),
    "Scene.Reboot": (1, Steps.step),
    "Scene.CleanUp": (2, lambda s: []),
    "Scene.Reload": (1, Steps.reload),
    "Scene.SetAccount": (1.5, Steps.set_account),
    "Scene.DeleteAccount": (0.5, lambda s: [s.pick(["alice", "bob"])]),
}
THEMES = [
    (),
    ("Auth.Refresh", "Prompt.Offer", "Prompt.Settle"),
    ("Auth.Login", "Prompt.Password", "Auth.ChangePassword"),
    ("Admin.SetUser", "Admin.MakeResetCode", "Auth.ResetPassword", "Auth.ChangePassword"),
    ("Auth.Register", "Admin.RemoveUser", "Scene.MailReset", "Scene.MailVerification", "Auth.VerifyEmail"),
    ("Scene.SetAccount", "Scene.DeleteAccount", "Admin.SetUser", "Admin.RevokeUserSessions"),
    ("Scene.CleanUp", "Scene.Reboot", "Scene.StepClock", "Scene.Reload", "Admin.RotateKeys"),
    ("Auth.ConfirmTotp", "Auth.Login", "Prompt.Password", "Auth.DisableTotp", "Scene.PassTime"),
    ("Auth.ConfirmTotp", "Auth.Login", "Auth.ChangePassword", "Admin.MakeResetCode", "Auth.ResetPassword"),
    ("Auth.Login", "Auth.ListSessions", "Auth.RevokeSession", "Auth.RevokeSessions"),
    ("Auth.Register", "Auth.Login", "Auth.ChangeEmail", "Auth.DeleteUser", "Scene.MailReset"),
]
