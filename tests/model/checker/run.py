"""One sequence, judged step by step."""

from collections import Counter

from rules import RULES, World

from .product import Missing


class Disagreement(Exception):
    def __init__(self, flow, kind, detail=""):
        super().__init__(f"{flow}: {kind}{detail}")
        self.signature = (flow, kind)


class Call:
    """A step as a rule sees it: who calls, and what the daemon made of it."""

    def __init__(self, step, reply, product):
        self.step, self.reply, self.name_of, self.spell = step, reply, product.name_of, product.spell
        self.uid, self.reason = step.get("uid", 0), reply["reason"]
        self.judged = False

    def name(self, what):
        return f"${what}{self.step['n']}"

    def needs(self, action):
        return set() if self.uid == 0 or action in self.step.get("polkit", ()) else {"not-authorized"}

    def forwarding_faults(self, options):
        return self.needs("forward-address") if "address" in options else set()

    def accepted(self, faults, may=frozenset()):
        """The manual leaves it open whether the call is refused for a reason in "may"."""
        self.judged = True
        if self.reason not in (faults or {""}) | may:
            expected = " or ".join(sorted(faults)) or "yes"
            raise Disagreement(self.step["flow"], f"the daemon says {self.reason or 'yes'}",
                               f", and the model {expected}. {self.reply['message']}")
        return not self.reason

    def shows(self, **expected):
        self._compare("the result", self.reply["result"], expected)

    def lists(self, key, expected, member="result"):
        found = {self.name_of(entry[key]): entry for entry in self.reply[member]}
        if found.keys() != expected.keys():
            raise Disagreement(self.step["flow"], f"the {member} differ",
                               f": the daemon has {sorted(found)}, and the model {sorted(expected)}")
        for name, entry in found.items():
            self._compare(name, entry, expected[name])

    def _compare(self, what, found, expected):
        for member, wanted in expected.items():
            value = self.name_of(found.get(member))
            value = set(value) if isinstance(value, list) else value
            # A result leaves out what is empty.
            if value != wanted and (value is not None or wanted):
                raise Disagreement(self.step["flow"], f"{member} differs",
                                   f" in {what}: the daemon has {value!r}, and the model {wanted!r}")


class Run:
    def __init__(self, product, rules=RULES):
        self.product, self.rules = product, rules
        self.world = World(product.begin())
        self.steps, self.outcomes = [], Counter()

    def take(self, step):
        world = self.world
        try:
            call = Call(step, self.product.take(step), self.product)
        except Missing:
            return
        self.steps.append(step)
        self.outcomes[step["flow"], call.reason] += 1
        if call.reason != "crash":
            self.rules[step["flow"]](world, call, *step["args"])
        if not call.judged:
            call.accepted(set())
        call.lists("name", {name: world.user_view(user) for name, user in world.users.items()}, "users")
        call.lists("session_id", {s.name: world.session_view(s) for s in world.live_sessions()}, "sessions")

    def play(self, steps):
        """Returns the first disagreement, if there is one."""
        try:
            for step in steps:
                self.take(step)
        except Disagreement as disagreement:
            return disagreement
        return None
