"""One-time passwords, for the modules that authtok is compared with."""

import hmac
import time


def hotp(key, counter):
    """RFC 4226, six digits."""
    digest = hmac.digest(key, counter.to_bytes(8, "big"), "sha1")
    offset = digest[-1] & 0x0f
    number = int.from_bytes(digest[offset:offset + 4], "big") & 0x7fffffff
    return f"{number % 1_000_000:06}"


def totp(key):
    """RFC 6238, with steps of 30 seconds."""
    return hotp(key, int(time.time()) // 30)
