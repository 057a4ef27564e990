"""Opening a session, and what makes a token good at either door."""

from ipaddress import ip_address, ip_network
from math import inf

from .quota import quota_faults
from .world import Session, Token, faults, words


def add_token(world, name, session, kind, expires):
    world.tokens[name] = Token(session, kind, expires, world.config["issuer"])
    return world.tokens[name]


def expiry(world, session, kind):
    return min(world.now + world.config[f"{kind}_lifetime"], session.deadline)


def add_access(world, call, session):
    add_token(world, call.name("access"), session, "access", expiry(world, session, "access"))


def open_session(world, call, user, terms, scope, signed_in):
    kind = terms.get("kind", "refresh" if signed_in else "login")
    life = terms.get("ttl", inf if kind == "refresh" else world.config[f"{kind}_lifetime"])
    if signed_in:
        longest = {"login": world.config["refresh_lifetime"], "access": world.config["access_lifetime"]}
        life = min(life, longest.get(kind, inf), world.config["deadline"] or inf)
    session = Session(call.name("session"), user, kind, set(scope), words(terms.get("from", "")),
                      terms.get("audience", ""), terms.get("uses", inf), world.now + life, signed_in)
    session.expires = expiry(world, session, kind) if kind == "refresh" else session.deadline
    world.sessions[session.name] = session
    add_token(world, call.name("access" if signed_in and kind == "access" else "token"), session, kind,
              session.expires)
    if signed_in and kind == "refresh":
        add_access(world, call, session)
    return session


def is_allowed(session, address):
    return not session.networks or bool(address) and any(
        ip_address(address) in ip_network(network) for network in session.networks)


def session_faults(world, session, address):
    return ({session.ended} - {""}) | faults(user_disabled=session.user.disabled, used_up=session.uses <= 0,
                                             address_not_allowed=not is_allowed(session, address))


def token_faults(world, token, address, skew=0):
    """All but being spent or replaced, which each use of a token judges for itself."""
    session = token.session
    expired = world.now >= min(token.expires + (skew if token.kind == "access" else 0), session.deadline)
    found = session_faults(world, session, address) | faults(token_expired=expired)
    if token.kind == "access":
        found |= faults(unknown_key=token.key_dropped, wrong_issuer=token.issuer != world.config["issuer"],
                        token_replaced=token.retired_at is not None)
    if (session.ended or session.uses <= 0 or token.key_dropped) and world.now >= token.expires:
        found.add("token-expired")
    # What is dead may have been cleaned up, and its key with it.
    return found | faults(unknown_token=token.forgotten or session.removed or session.sweepable,
                          unknown_key=token.kind == "access" and (expired or session.ended))


def bus_faults(world, token, address=""):
    session = token.session
    found = token_faults(world, token, address, world.config["clock_skew"])
    if not session.signed_in:
        found |= world.binding_faults(session.user)
    return found


def access_faults(world, token):
    return bus_faults(world, token) | faults(wrong_kind=token.kind != "access")


def rotation_faults(world, token):
    """A quota does not refuse a spent token: that would stop a retry, or hide a reuse."""
    is_new = token.kind == "refresh" and token.retired_at is None
    return quota_faults(world, token.session, token.session.user) if is_new else set()


def is_retry(world, token):
    grace = world.config["refresh_grace"]
    return token.session.retriable is token and world.now - token.retired_at < grace


def accept_unless_reused(world, call, token, found, may=frozenset()):
    """A spent token ends its session whatever else is wrong, unless it was given for somebody else."""
    if token.kind == "refresh" and token.retired_at is not None and not is_retry(world, token):
        unnoticed = found & {"wrong-user", "foreign-uid", "account-changed", "wrong-audience",
                             "cannot-rotate"}
        recognised = world.is_live(token.session) and world.now < token.expires
        found = (unnoticed if recognised else found) | {"token-reused"}
    if call.accepted(found, may):
        return True
    if call.reason == "token-reused":
        world.revoke([token.session])
    return False


def spend(world, token):
    """Retires all of the session's tokens. Only a first use may be tried again."""
    session = token.session
    session.retriable = token if token.retired_at is None else None
    session.expires = expiry(world, session, "refresh")
    taken = token
    while taken:
        taken.offered_for, taken = None, taken.offered_for
    for other in world.tokens.values():
        if other.session is session and other.retired_at is None:
            other.retired_at = world.now
