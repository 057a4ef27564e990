"""What one who is signed in can do to their user: the second factor, the email, and deleting it."""

from .passwords import set_email
from .proof import accept_code_alone, count_failure, proof_faults, record_proof
from .tokens import access_faults
from .world import Factor, faults, rule


def session_of(world, call, secret):
    """None, and the call is judged, unless this is a good access token."""
    token = world.tokens[secret]
    if found := access_faults(world, token):
        call.accepted(found)
        return None
    return token.session


def accept_owner(world, call, user, password, code, more=frozenset()):
    found = proof_faults(world, user, password, code)
    accepted = call.accepted(found or more)
    if accepted or found:
        record_proof(world, call, user, not found, code)
    return accepted


def remove_totp(world, user):
    user.totp = user.begun = None
    for session in world.sessions_of(user):
        session.second_factor = False


@rule("Auth.BeginTotp")
def begin_totp(world, call, secret, password, options):
    if not (session := session_of(world, call, secret)):
        return
    user, lifetime = session.user, world.config["code_lifetime"]
    if user.totp:
        call.accepted({"invalid-argument"})
    elif accept_owner(world, call, user, password, None):
        call.shows(expires_in=lifetime)
        user.begun = Factor(call.name("seed"), call.spell(call.name("seed")), world.now + lifetime)


@rule("Auth.ConfirmTotp")
def confirm_totp(world, call, secret, code, options):
    if not (session := session_of(world, call, secret)):
        return
    user = session.user
    if not user.begun or world.now >= user.begun.confirm_by:
        call.accepted({"invalid-argument"})
    elif accept_code_alone(world, call, user, user.begun, call.spell(code)):
        user.totp, user.begun, session.second_factor = user.begun, None, True
        user.totp.recovery_name = call.name("recovery")
        user.totp.recovery_codes = {call.spell(f"{call.name('recovery')}.{index}") for index in range(10)}
        call.shows(recovery_codes=user.totp.recovery_codes)


@rule("Auth.DisableTotp")
def disable_totp(world, call, secret, code, options):
    if not (session := session_of(world, call, secret)):
        return
    user = session.user
    if not user.totp:
        call.accepted({"invalid-argument"})
    elif not session.signed_in and not session.second_factor:
        call.accepted({"not-authorized"})
    elif accept_code_alone(world, call, user, user.totp, call.spell(code)):
        remove_totp(world, user)
        call.shows(has_totp=False)


@rule("Auth.ChangeEmail")
def change_email(world, call, secret, password, email, options):
    if not (session := session_of(world, call, secret)):
        return
    user = session.user
    follows = user.suspect and not user.binding and user.name.lower() == user.email.lower()
    name = email.strip() if follows else user.name
    found = faults(email_taken=world.by_email(email) not in (None, user)
                   or world.users.get(name) not in (None, user))
    if accept_owner(world, call, user, password, call.spell(options.get("totp", "")), found):
        set_email(world, user, email)
        world.users[name] = world.users.pop(user.name)
        user.name = name
        call.shows(name=name, email=user.email, email_verified=user.verified)


@rule("Auth.DeleteUser")
def delete_user(world, call, secret, password, options):
    if not (session := session_of(world, call, secret)):
        return
    # No quota stands in the way, since this frees all that it bounds.
    found = proof_faults(world, session.user, password, call.spell(options.get("totp", "")))
    if not call.accepted(found - {"refresh-limit"}):
        count_failure(world, call, session.user)
    else:
        world.forget(session.user)
