"""The rules as the manual states them. Nothing here knows how the daemon keeps them.

A rule is given the world, a call and the call's arguments. It names every fault that the call has. The daemon
must accept a call without one, and refuse any other for one of its faults: the manual puts them in no order.
"""

from . import admin, bearer, machine, own_user, passwords, prompt, sessions  # noqa: F401
from .world import RULES, World  # noqa: F401
