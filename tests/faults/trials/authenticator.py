"""Gives a user a second factor, as they and their app would."""

import time

from model.rules.totp import app_code


def code_of(seed, drift=0):
    return app_code(seed, int(time.time()), drift)


def enrol(bus, name, password):
    """Returns the seed in base32, and the recovery codes. The app's present code is used up."""
    access = bus.call("Auth.Login", name, password, {})["access_token"]
    seed = bus.call("Auth.BeginTotp", access, password, {})["secret"]
    return seed, bus.call("Auth.ConfirmTotp", access, code_of(seed), {})["recovery_codes"]
