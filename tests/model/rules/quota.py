"""A session and a user may each refresh so many times in a window. What they have used drains away evenly."""

from fractions import Fraction

from .world import Session, faults


def limit_of(world, holder):
    return world.config["refreshes_per_session" if isinstance(holder, Session) else "refreshes_per_user"]


def used(world, holder):
    count, since = holder.refreshes
    drained = Fraction((world.now - since) * limit_of(world, holder), world.config["refreshes_window"])
    return max(0, count - drained)


def quota_faults(world, *holders):
    return faults(refresh_limit=any(0 < limit_of(world, own) < used(world, own) + 1 for own in holders))


def sign_in_quota_faults(world, user):
    limit = limit_of(world, user) * Fraction(11, 10)
    return faults(refresh_limit=0 < limit < used(world, user) + 1)


def charge(world, *holders):
    for holder in holders:
        holder.refreshes = (used(world, holder) + 1, world.now)
