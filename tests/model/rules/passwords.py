"""Registering, signing in, the lockout, and the ways to a new password."""

from .tokens import bus_faults, open_session
from .world import USUAL_SCOPE, Code, User, faults, rule, within, words


def password_faults(world, user, password):
    if not user:
        return {"unknown-user"}
    return faults(user_disabled=user.disabled, locked=world.now < user.locked_until,
                  no_password=not user.password, wrong_password=password != user.password)


def record_try(world, call, user, proven):
    """The right password clears the count, even if the call is then refused for something else."""
    limit = world.config["lockout_failures"]
    if proven:
        user.failures = 0
    elif call.reason == "wrong-password" and world.now >= user.locked_until and limit:
        user.failures += 1
        if user.failures >= limit:
            user.failures, user.locked_until = 0, world.now + world.config["lockout_time"]


def new_password_faults(world, user, password):
    recent = [user.password, *user.history][:world.config["history"]] if user else []
    return faults(password_rejected=len(password) < 8 or password in recent)


def set_password(world, user, password):
    user.history = [*filter(None, [user.password]), *user.history][:world.config["history"] - 1]
    user.password, user.failures, user.locked_until = password, 0, 0
    world.drop_codes(lambda code: code.user is user and code.purpose == "reset")


def set_email(world, user, email):
    if email.strip().lower() != user.email.lower():
        user.verified = user.vouched = False
    user.email = email.strip()
    world.drop_codes(lambda code: code.user is user)


def sign_in_faults(world, user):
    return faults(email_not_verified=world.config["require_verified_email"] and not user.verified)


def sign_in(world, call, user, terms, scope):
    others = [session for session in world.live_sessions(user) if session.signed_in]
    for session in others[:max(0, len(others) + 1 - world.config["max_sessions"])]:
        session.ended, session.ended_at = "session-evicted", world.now
    return open_session(world, call, user, terms, scope, signed_in=True)


@rule("Auth.Login")
def login(world, call, name, password, terms):
    user = world.users.get(name) or world.by_email(name)
    scope = words(terms["scope"]) if "scope" in terms else USUAL_SCOPE
    found = password_faults(world, user, password) | call.forwarding_faults(terms)
    found |= faults(invalid_argument=terms.get("kind") == "login" and "audience" in terms)
    proven = not found
    if user:
        found |= sign_in_faults(world, user)
        found |= faults(not_authorized=scope - within(scope, USUAL_SCOPE | user.allow))
    if call.accepted(found):
        sign_in(world, call, user, terms, scope)
    record_try(world, call, user, proven)


@rule("Auth.ChangePassword")
def change_password(world, call, secret, current, new):
    token = world.tokens[secret]
    old, user = token.session, token.session.user
    found = bus_faults(world, token) | faults(wrong_kind=token.kind != "access")
    proven = not found and not password_faults(world, user, current)
    if not found:
        found = password_faults(world, user, current) | sign_in_faults(world, user)
        found |= new_password_faults(world, user, new)
    if call.accepted(found):
        set_password(world, user, new)
        world.revoke(world.sessions_of(user))
        terms = {"audience": old.audience, "uses": old.uses, "ttl": old.deadline - world.now,
                 "from": " ".join(old.networks)}
        sign_in(world, call, user, terms, within(old.scope, USUAL_SCOPE | user.allow))
    record_try(world, call, user, proven)


@rule("Auth.Register")
def register(world, call, email, password, options):
    modes, name, bind = words(world.config["registration"]), options["name"], options.get("login", False)
    openly = "open" in modes and not bind
    own = not openly and "self" in modes and call.uid != 0 and world.account_of(call.uid) == name
    user = world.users.get(name)
    # Whoever was issued a token has a user already, and sets its first password.
    first = own and user and world.owns(call.uid, user) and not user.password and not user.disabled
    found = new_password_faults(world, user if first else None, password) | faults(
        name_taken=user and not first, email_taken=world.by_email(email) not in (None, first and user))
    if bind or own:
        found |= world.account_faults(name)
    if call.accepted((set() if openly else call.needs("register-self" if own else "manage-users")) or found):
        user = world.users.setdefault(name,
                                      User(name, world.binding_for(name) if bind or own else None, openly))
        set_email(world, user, email)
        user.vouched |= not own and not openly
        set_password(world, user, password)


def make_code(world, call, user, purpose, mailed):
    world.drop_codes(
        lambda code: code.user is user and code.purpose == purpose and (code.mailed or not mailed))
    world.codes[call.name("code")] = Code(user, purpose, mailed, world.now + world.config["code_lifetime"])


def code_faults(world, code, purpose):
    if not code or code.purpose != purpose:
        return {"unknown-code"}
    return faults(code_expired=world.now >= code.expires, user_disabled=code.user.disabled)


@rule("Admin.MakeResetCode")
def make_reset_code(world, call, name, options):
    user = world.users.get(name)
    found = faults(user_not_found=not user, not_authorized=user and user.disabled)
    if call.accepted(call.needs("manage-users") or found):
        make_code(world, call, user, "reset", mailed=False)


@rule("Scene.MailReset")
def mail_reset(world, call, email):
    user = world.by_email(email)
    found = {"unknown-user"} if not user else faults(
        user_disabled=user.disabled, no_password=user.binding and not user.password,
        email_not_verified=user.binding and not (user.verified or user.vouched))
    if call.accepted(found):
        call.shows(to=user.email)
        make_code(world, call, user, "reset", mailed=True)


@rule("Scene.MailVerification")
def mail_verification(world, call, email):
    user = world.by_email(email)
    found = faults(user_disabled=user.disabled, already_verified=user.verified) if user else {"unknown-user"}
    if call.accepted(found):
        make_code(world, call, user, "verify", mailed=True)


@rule("Auth.ResetPassword")
def reset_password(world, call, name, password):
    code = world.codes.get(name)
    if call.accepted(code_faults(world, code, "reset") or new_password_faults(world, code.user, password)):
        user = code.user
        set_password(world, user, password)
        user.verified |= code.mailed
        world.revoke(world.sessions_of(user))


@rule("Auth.VerifyEmail")
def verify_email(world, call, name, options):
    code = world.codes.get(name)
    found = code_faults(world, code, "verify")
    proves = not found and code.user.binding and not code.user.vouched
    if proves:
        given = "password" in options
        found = password_faults(world, code.user, options["password"]) if given else {"password-required"}
    if call.accepted(found):
        code.user.verified = True
        del world.codes[name]
    if proves:
        record_try(world, call, code.user, not found)
