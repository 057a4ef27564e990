"""Issuing, listing and revoking, by a uid or on polkit's word."""

from .tokens import open_session
from .world import USUAL_SCOPE, User, faults, rule, words


@rule("Admin.Issue")
def issue(world, call, name, terms):
    user = world.users.get(name)
    found = world.account_faults(name)
    if user:
        found |= faults(not_authorized=user.disabled or world.binding_faults(user))
    if call.accepted(call.needs("issue") or found):
        user = world.users.setdefault(name, User(name, world.binding_for(name)))
        scope = words(terms["scope"]) if "scope" in terms else USUAL_SCOPE
        open_session(world, call, user, terms, scope, signed_in=False)


def named_user(world, call, name, action):
    """Returns the user, and why the caller may not have them. An empty name means the caller."""
    user = world.users.get(name or world.account_of(call.uid))
    if user and world.owns(call.uid, user):
        return user, set()
    if not name:
        return None, set()
    return user, call.needs(action) or faults(user_not_found=not user)


@rule("Admin.ListSessions")
def list_sessions(world, call, options):
    user, found = named_user(world, call, options.get("user"), "inspect")
    if options.get("all_users"):
        listed, found = world.live_sessions(), call.needs("inspect")
    else:
        listed = world.live_sessions(user) if user else []
    if call.accepted(found):
        call.lists("session_id", {session.name: {} for session in listed})


@rule("Admin.RevokeUserSessions")
def revoke_user(world, call, name, options):
    user, found = named_user(world, call, name, "manage-sessions")
    if user and options.get("keep_running"):
        found |= call.needs("manage-sessions")
    if call.accepted(found):
        call.shows(revoked=world.revoke([s
                                         for s in world.sessions_of(user) if s.name != options.get("keep")]))


@rule("Admin.RevokeSession")
def revoke_session(world, call, name, options):
    session = world.sessions[name]
    own = not session.removed and world.owns(call.uid, session.user) and not options.get("keep_running")
    unknown = call.needs("manage-sessions") or {"session-not-found"}
    found = unknown if session.removed else set() if own else call.needs("manage-sessions")
    if call.accepted(found, unknown if session.sweepable else set()):
        call.shows(revoked=world.revoke([session]))


@rule("Admin.RevokeToken")
def revoke_token(world, call, secret, options):
    token = world.tokens[secret]
    found = faults(unknown_token=token.forgotten or token.session.removed)
    found |= call.needs("manage-sessions") if options.get("keep_running") else set()
    if call.accepted(found, faults(unknown_token=token.session.sweepable)):
        call.shows(revoked=world.revoke([token.session]))
