"""Registering, signing in, and the ways to a new password."""

from .proof import forget_wrong_passwords, proof_faults, record_proof
from .tokens import access_faults, open_session
from .world import USUAL_SCOPE, Code, User, faults, rule, within, words


def new_password_faults(world, user, password):
    recent = [user.password, *user.history][:world.config["history"]] if user else []
    return faults(password_rejected=len(password) < 8 or password in recent)


def set_password(world, user, password):
    user.history = [*filter(None, [user.password]), *user.history][:world.config["history"] - 1]
    user.password = password
    forget_wrong_passwords(user)
    world.drop_codes(lambda code: code.user is user and code.purpose == "reset")


def set_email(world, user, email):
    if email.strip().lower() != user.email.lower():
        user.verified = user.vouched = False
    user.email = email.strip()
    world.drop_codes(lambda code: code.user is user)


def sign_in_faults(world, user):
    return faults(email_not_verified=world.config["require_verified_email"] and not user.verified)


def withheld(world, scope, second_factor):
    """The words of a scope that a sign-in does not get for want of a code."""
    return set() if second_factor else within(scope, words(world.config["require_totp"]))


def sign_in(world, call, user, terms, scope, second_factor):
    confined, audience = terms.get("confined", world.config["confined"]), terms.get("audience", "")
    rivals = [session for session in world.live_sessions(user)
              if session.signed_in and (session.audience == audience or not (confined or session.confined))]
    for session in rivals[:max(0, len(rivals) + 1 - world.config["max_sessions"])]:
        session.ended, session.ended_at = "session-evicted", world.now
    scope = scope - withheld(world, scope, second_factor)
    session = open_session(world, call, user, terms, scope, signed_in=True)
    session.confined, session.second_factor = confined, second_factor


@rule("Auth.Login")
def login(world, call, name, password, terms):
    user = world.users.get(name) or world.by_email(name)
    scope = words(terms["scope"]) if "scope" in terms else USUAL_SCOPE
    code = call.spell(terms.get("totp", ""))
    found = proof_faults(world, user, password, code) | call.forwarding_faults(terms)
    found |= faults(invalid_argument=terms.get("kind") == "login" and "audience" in terms)
    proven = not found
    if user:
        found |= sign_in_faults(world, user)
        found |= faults(not_authorized=scope - within(scope, USUAL_SCOPE | user.allow),
                        no_second_factor="scope" in terms and withheld(world, scope, user.totp))
    if call.accepted(found):
        sign_in(world, call, user, terms, scope, bool(user.totp))
    record_proof(world, call, user, proven, code)


@rule("Auth.ChangePassword")
def change_password(world, call, secret, current, new):
    token = world.tokens[secret]
    old, user = token.session, token.session.user
    found = access_faults(world, token) or proof_faults(world, user, current) | faults(
        second_factor_required=user.totp and not old.second_factor)
    proven = not found
    if not access_faults(world, token):
        found |= sign_in_faults(world, user) | new_password_faults(world, user, new)
    if call.accepted(found):
        set_password(world, user, new)
        world.revoke(world.sessions_of(user))
        terms = {"audience": old.audience, "uses": old.uses, "ttl": old.deadline - world.now,
                 "from": " ".join(old.networks), "confined": old.confined}
        sign_in(world, call, user, terms, within(old.scope, USUAL_SCOPE | user.allow), old.second_factor)
    record_proof(world, call, user, proven)


@rule("Auth.Register")
def register(world, call, email, password, options):
    modes, bind = words(world.config["registration"]), options.get("login", False)
    openly, account = "open" in modes and not bind, world.account_of(call.uid)
    own = (not openly and "self" in modes and call.uid != 0
           and account and options.get("name", account) == account)
    denied = set() if openly else call.needs("register-self" if own else "manage-users")
    if denied and not bind and not call.needs("register"):
        openly, own, denied = True, False, set()
    name = account if own else options.get("name", email.strip())
    user = world.users.get(name)
    # Whoever was issued a token has a user already, and sets its first password.
    first = own and user and world.owns(call.uid, user) and not user.password and not user.disabled
    found = new_password_faults(world, user if first else None, password) | faults(
        name_taken=user and not first, email_taken=world.by_email(email) not in (None, first and user))
    if bind or own:
        found |= world.account_faults(name)
    if call.accepted(denied or found):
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
        found = proof_faults(world, code.user, options["password"]) if given else {"password-required"}
    if call.accepted(found):
        code.user.verified = True
        del world.codes[name]
    if proves:
        record_proof(world, call, code.user, not found)
