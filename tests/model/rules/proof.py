"""Proving who one is, with a password, a code or both, under the one lockout."""

from .quota import charge, sign_in_quota_faults
from .totp import factor_faults, spend_code
from .world import faults


def is_locked(world, user):
    return world.now < user.locked_until


def unlock(user):
    user.failures, user.locked_until = [], 0


def forget_wrong_passwords(user):
    user.failures = [reason for reason in user.failures if reason == "wrong-code"]
    if "wrong-code" not in user.locked_for:
        user.locked_until = 0


def count_failure(world, call, user):
    limit = world.config["lockout_failures"]
    if call.reason in ("wrong-password", "wrong-code") and limit and not is_locked(world, user):
        user.failures.append(call.reason)
        if len(user.failures) >= limit:
            user.locked_for, user.failures = user.failures, []
            user.locked_until = world.now + world.config["lockout_time"]


def password_faults(world, user, password):
    if not user:
        return {"unknown-user"}
    return faults(user_disabled=user.disabled, locked=is_locked(world, user),
                  no_password=not user.password, wrong_password=password != user.password)


def proof_faults(world, user, password, code=None):
    """The code is None if the call takes none. Only a right password earns a word about the rest."""
    found = password_faults(world, user, password)
    if not found and user.totp and code is not None:
        found = factor_faults(world, user.totp, code) if code else {"second-factor-required"}
    return found or sign_in_quota_faults(world, user)


def record_proof(world, call, user, proven, code=None):
    """A proof has its effects even if the call is then refused for something else, unless that would cost
    the user a code."""
    if not proven:
        count_failure(world, call, user)
        return
    if call.reason and user.totp and code:
        return
    charge(world, user)
    if user.totp and code:
        spend_code(world, user.totp, code)
    if code or not user.totp:
        unlock(user)


def accept_code_alone(world, call, user, factor, code):
    if not call.accepted(faults(locked=is_locked(world, user)) or factor_faults(world, factor, code)):
        count_failure(world, call, user)
        return False
    spend_code(world, factor, code)
    unlock(user)
    return True
