"""What the holder of a token can do over the bus."""

from .quota import charge
from .tokens import (accept_unless_reused, access_faults, add_access, add_token, bus_faults, rotation_faults,
                     spend)
from .world import faults, rule


@rule("Auth.Refresh")
def refresh(world, call, secret, options):
    token = world.tokens[secret]
    if call.forwarding_faults(options):
        call.accepted({"not-authorized"})
        return
    found = bus_faults(world, token, options.get("address")) | faults(wrong_kind=token.kind != "refresh")
    if accept_unless_reused(world, call, token, found | rotation_faults(world, token)):
        session = token.session
        charge(world, session, session.user)
        spend(world, token)
        add_token(world, call.name("token"), session, "refresh", session.expires)
        add_access(world, call, session)
        call.shows(session_id=session.name)


@rule("Auth.Verify")
def verify(world, call, secret, options):
    token = world.tokens[secret]
    session, permission = token.session, options.get("permission")
    found = bus_faults(world, token, options.get("address")) | call.forwarding_faults(options) | faults(
        token_replaced=token.retired_at is not None,
        wrong_kind=token.kind == "refresh" and (permission or "audience" in options),
        wrong_audience=options.get("audience", session.audience) != session.audience,
        missing_permission=permission and permission not in world.permissions(session.user))
    if call.accepted(found):
        call.shows(name=session.user.name, sid=session.name, kind=token.kind,
                   second_factor=session.second_factor,
                   roles=session.user.roles if session.audience else None)


def bearer(world, call, secret, more=frozenset(), may=frozenset()):
    """The session of a good access token."""
    token = world.tokens[secret]
    return token.session if call.accepted(access_faults(world, token) or more, may) else None


@rule("Auth.Me")
def me(world, call, secret):
    if session := bearer(world, call, secret):
        user = session.user
        call.shows(**{**world.full_user_view(user), "name": user.name,
                      "uid": None if world.binding_faults(user) else user.binding[0]})


@rule("Auth.ListSessions")
def list_sessions(world, call, secret):
    if session := bearer(world, call, secret):
        call.lists("session_id",
                   {s.name: {"current": s is session} for s in world.live_sessions() if session.reaches(s)})


@rule("Auth.RevokeSession")
def revoke_session(world, call, secret, name):
    target = world.sessions[name]
    foreign = not world.tokens[secret].session.reaches(target)
    if bearer(world, call, secret, faults(session_not_found=foreign),
              faults(session_not_found=target.sweepable)):
        world.revoke([target])


@rule("Auth.RevokeSessions")
def revoke_sessions(world, call, secret, keep_current):
    if session := bearer(world, call, secret):
        world.revoke([s for s in world.sessions.values()
                      if session.reaches(s) and not (keep_current and s is session)])


@rule("Auth.Logout")
def logout(world, call, secret):
    token = world.tokens[secret]
    call.accepted(set())
    if not token.forgotten:
        world.revoke([token.session])
