"""The stages of a PAM login: pam_authtok(8) and docs/rotation.md."""

from .passwords import sign_in_faults
from .proof import proof_faults, record_proof
from .quota import charge
from .tokens import accept_unless_reused, add_token, rotation_faults, spend, token_faults
from .world import DAY, GROUPS, USUAL_SCOPE, faults, rule, words

ROTATE_AT = {"ssh", "console", "su", "sudo"}


def opens(scope, service, uid):
    if uid != 0:
        return "desktop" in scope or service in scope - set(GROUPS)
    return any(service in GROUPS.get(word, {word}) for word in scope)


def account_faults(world, uid, user, login):
    return world.binding_faults(user) | faults(
        wrong_user=user.name != login["user"],
        foreign_uid=uid != 0 and uid != (user.binding or [None])[0],
        account_expired=0 < login.get("account_expiry", -1) <= world.wall // DAY)


def demand_faults(world, uid, login, second_factor):
    demanded = opens(words(world.config["require_totp"]), login["service"], uid)
    return faults(no_second_factor=demanded and not second_factor)


def prompt_faults(world, uid, token, login):
    session = token.session
    allowed = [session.scope, *([USUAL_SCOPE | session.user.allow] if session.signed_in else [])]
    can_rotate = uid == 0 and login.get("can_hand_over", True) and opens(ROTATE_AT, login["service"], 0)
    return (token_faults(world, token, login.get("address")) | account_faults(world, uid, session.user, login)
            | rotation_faults(world, token)
            | demand_faults(world, uid, login, session.second_factor or not session.signed_in)
            | faults(wrong_audience=session.audience, cannot_rotate=token.kind == "refresh"
                     and not can_rotate,
                     out_of_scope=not all(opens(scope, login["service"], uid) for scope in allowed)))


def standing_faults(session):
    return faults(session_revoked=session.ended == "session-revoked", user_disabled=session.user.disabled)


@rule("Prompt.Authenticate")
def authenticate(world, call, secret, login):
    token = world.tokens[secret]
    if accept_unless_reused(world, call, token, prompt_faults(world, call.uid, token, login)):
        call.shows(session_id=token.session.name)
        if token.kind != "refresh":
            world.use(token.session)


@rule("Prompt.Offer")
def offer(world, call, secret, login):
    token = world.tokens[secret]
    found = prompt_faults(world, call.uid, token, login) | faults(
        wrong_kind=token.kind != "refresh", cannot_rotate=call.uid != 0)
    if accept_unless_reused(world, call, token, found):
        charge(world, token.session, token.session.user)
        expires = token.session.expires
        add_token(world, call.name("token"), token.session, "refresh", expires).offered_for = token


@rule("Prompt.Settle")
def settle(world, call, digest, login):
    """The token was good when the login began, so it may have expired since."""
    successor = world.tokens[digest.replace("digest", "token")]
    session, token = successor.session, successor.offered_for
    found = standing_faults(session) | faults(cannot_rotate=call.uid != 0, used_up=session.uses <= 0,
                                              unknown_token=session.removed or successor.forgotten)
    may = faults(unknown_token=session.sweepable or token and token.forgotten)
    if token and successor.retired_at is not None:
        # Another login was settled first, and this one presents its token anew.
        found |= token_faults(world, token, login.get("address"))
        accepted = accept_unless_reused(world, call, token, found, may)
    else:
        accepted = call.accepted(found, may)
    if accepted:
        if token:
            spend(world, token)
            successor.offered_for, successor.retired_at, successor.expires = None, None, session.expires
        world.use(session)


@rule("Prompt.Confirm")
def confirm(world, call, session_name, login):
    session = world.sessions[session_name]
    found = standing_faults(session) | faults(session_not_found=session.removed)
    if call.uid != 0 and call.uid != (session.user.binding or [None])[0]:
        found |= {"foreign-uid"} | world.binding_faults(session.user)
    call.accepted(found, faults(session_not_found=session.sweepable))


def both_factors(call, user, answer, login):
    """The code is the answer to a second prompt, or else follows the password of a user who needs one."""
    password, dollar, code = answer.partition("$")
    if dollar and user and user.totp and "code" not in login:
        return password, call.spell(dollar + code)
    return call.spell(answer), call.spell(login.get("code", ""))


@rule("Prompt.Password")
def password(world, call, answer, login):
    user = world.users.get(login["user"])
    secret, code = both_factors(call, user, answer, login)
    found = proof_faults(world, user, secret, code)
    found |= faults(foreign_uid=call.uid != 0 and world.account_of(call.uid) != login["user"])
    proven = not found
    if user:
        found |= account_faults(world, call.uid, user, login) | sign_in_faults(world, user)
        found |= faults(out_of_scope=not opens(USUAL_SCOPE | user.allow, login["service"], call.uid))
        found |= demand_faults(world, call.uid, login, user.totp)
    call.accepted(found)
    record_proof(world, call, user, proven, code)


@rule("Admin.ExplainToken")
def explain(world, call, secret, login):
    if call.accepted(call.needs("inspect")):
        token = world.tokens[secret]
        found = prompt_faults(world, 0, token, login)
        if token.retired_at is None:
            call.shows(accepted=not found)
