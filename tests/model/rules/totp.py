"""Which codes are right: RFC 6238, and each of them once."""

import base64
import hmac

from .world import faults

STEP = 30


def app_code(seed, wall, drift=0):
    """What an app shows whose clock is so many steps ahead."""
    mac = hmac.digest(base64.b32decode(seed), (wall // STEP + drift).to_bytes(8, "big"), "sha1")
    number = int.from_bytes(mac[mac[-1] % 16:][:4], "big") % 2**31
    return f"{number % 10**6:06}"


def step_of(world, factor, code):
    return max((world.wall // STEP + drift for drift in (-1, 0, 1)
                if app_code(factor.seed, world.wall, drift) == code), default=None)


def factor_faults(world, factor, code):
    if code in factor.recovery_codes:
        return set()
    step = step_of(world, factor, code)
    return {"wrong-code"} if step is None else faults(code_used=step <= factor.last_step)


def spend_code(world, factor, code):
    if code in factor.recovery_codes:
        factor.recovery_codes.remove(code)
    else:
        factor.last_step = step_of(world, factor, code)
