"""Users and keys: "user" and "keys" in authtok(1)."""

from .own_user import remove_totp
from .passwords import new_password_faults, set_email, set_password
from .proof import unlock
from .sessions import named_user
from .world import User, faults, rule, words


def change_faults(world, user, changes):
    found = faults(email_taken=world.by_email(changes.get("email", "")) not in (None, user),
                   invalid_argument=words(changes.get("remove_roles", "")) - user.roles)
    if changes.get("password"):
        found |= new_password_faults(world, user, changes["password"])
    if changes.get("email_verified"):
        found |= faults(invalid_argument=not changes.get("email", user.email))
    return found


def change(world, user, changes):
    if "email" in changes:
        set_email(world, user, changes["email"])
        user.vouched = bool(user.email)
    user.verified |= changes.get("email_verified", False)
    if "roles" in changes:
        user.roles = words(changes["roles"])
    user.roles = (user.roles | words(changes.get("add_roles", ""))) - words(changes.get("remove_roles", ""))
    if "allow" in changes:
        user.allow = words(changes["allow"])
    if "password" in changes:
        set_password(world, user, changes["password"])
    if changes.get("no_totp"):
        if user.totp:
            unlock(user)
        remove_totp(world, user)


@rule("Admin.AddUser")
def add_user(world, call, name, changes):
    bind = changes.get("login", True)
    user = User(name, world.binding_for(name) if bind else None)
    found = change_faults(world, user, changes) | faults(name_taken=name in world.users)
    found |= faults(password_rejected=changes.get("password") == "")
    found |= world.account_faults(name) if bind else set()
    if call.accepted(call.needs("manage-users") or found, found & {"invalid-argument"}):
        world.users[name] = user
        change(world, user, changes)


def rebind(world, call, user, bind):
    binding = world.binding_for(user.name) if bind else None
    if not call.accepted(world.account_faults(user.name) if bind else set()):
        return
    world.drop_codes(lambda code: code.user is user)
    if binding == user.binding:
        return
    if bind and (user.suspect or user.binding):
        call.shows(revoked=world.forget(user))
        world.users[user.name] = User(user.name, binding, disabled=user.disabled)
    else:
        call.shows(revoked=world.revoke(world.sessions_of(user)))
        user.binding, user.suspect = binding, not bind


def managed_user(world, call, name):
    user = world.users.get(name)
    return user, call.needs("manage-users") or faults(user_not_found=not user)


@rule("Admin.SetUser")
def set_user(world, call, name, changes):
    user, found = managed_user(world, call, name)
    if not found and "login" in changes:
        rebind(world, call, user, changes["login"])
    elif call.accepted(found or change_faults(world, user, changes)):
        change(world, user, changes)
        ended = [s for s in world.sessions_of(user) if s.signed_in and "password" in changes]
        call.shows(revoked=world.revoke(ended))


@rule("Admin.GetUser")
def get_user(world, call, name, options):
    user, found = named_user(world, call, name, "inspect")
    if call.accepted(found):
        call.shows(sessions=len(world.live_sessions(user)), **world.full_user_view(user))


@rule("Admin.DisableUser")
def disable_user(world, call, name, options):
    user, found = managed_user(world, call, name)
    if call.accepted(found):
        user.disabled = True
        world.drop_codes(lambda code: code.user is user)
        call.shows(revoked=world.revoke(world.sessions_of(user)))


@rule("Admin.EnableUser")
def enable_user(world, call, name, options):
    user, found = managed_user(world, call, name)
    if call.accepted(found):
        user.disabled = False


@rule("Admin.UnlockUser")
def unlock_user(world, call, name, options):
    user, found = managed_user(world, call, name)
    if call.accepted(found):
        unlock(user)
        user.refreshes = (0, world.now)


@rule("Admin.RemoveUser")
def remove_user(world, call, name, options):
    user, found = managed_user(world, call, name)
    if call.accepted(found):
        call.shows(revoked=world.forget(user))


@rule("Admin.RotateKeys")
def rotate_keys(world, call, options):
    if call.accepted(call.needs("manage-keys")) and options.get("drop_old"):
        for token in world.tokens.values():
            token.key_dropped = True
