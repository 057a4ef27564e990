"""The time that a refusal takes does not tell its reason.

The full form holds the medians of the caller's wait to the bounds that the manual gives. The short form has
too few tries for that on a busy machine, so it compares the least processor time that the daemon took, within
a bound that a skipped hash or a missing padding breaks.
"""

import time
from statistics import median
from unicodedata import normalize

import pytest

from drivers import daemon
from drivers.cli import authtok, authtok_json
from drivers.sign_in import AUTHTOK_PASSWORD
from peers.libcrypt import crypt
from trials import doors
from trials.authenticator import enrol
from trials.fresh import NO_LIMITS, fresh_daemon

GUESS = "tundra-Mosaic-48-quill"
ACCENTED = "Fjäll-räven-48-crème"
# By how much a refusal may differ from that of a wrong password.
OWN_BOUND, IMPORTED_BOUND, SHORT_BOUND = 0.02, 0.04, 0.25

# Each user's name, with the reason that the audit trail gives for refusing them.
OWN = {"wrong-password": "wrong-password", "unknown": "unknown-user", "locked": "locked",
       "disabled": "user-disabled", "no-password": "no-password", "totp": "wrong-password"}
# At the costs that their makers ship. All but the last are quicker than the daemon's own hash.
IMPORTED = {"sha512crypt": "$6$saltsaltsaltsalt", "yescrypt": "$y$j9T$saltsaltsaltsalt",
            "bcrypt-10": "$2b$10$saltsaltsaltsaltsaltsu", "bcrypt-12": "$2b$12$saltsaltsaltsaltsaltsu"}

DOORS = {"bus": lambda bus, name, password: bus.send("Auth.Login", name, password, {}),
         "PAM": lambda bus, name, password: doors.send_as_sshd(doors.PASSWORD, name, password)}


@pytest.fixture(scope="module")
def bus(tmp_path_factory):
    table = tmp_path_factory.mktemp("timing") / "htpasswd"
    table.write_text("".join(f"{name}:{crypt(AUTHTOK_PASSWORD, setting)}\n"
                             for name, setting in IMPORTED.items()))

    with fresh_daemon("[passwords]\nlockout_failures = 1\nlockout_time = 1d\n") as bus:
        for name in ("wrong-password", "locked", "disabled", "totp"):
            bus.call("Admin.AddUser", name, {"login": False, "password": AUTHTOK_PASSWORD})
        bus.call("Admin.AddUser", "no-password", {"login": False})
        bus.call("Admin.DisableUser", "disabled", {})
        enrol(bus, "totp", AUTHTOK_PASSWORD)
        bus.call("Admin.AddUser", "locked-accented", {"login": False, "password": ACCENTED})
        assert bus.accepts("Auth.Login", "locked-accented", normalize("NFD", ACCENTED), {})
        for name in ("locked", "locked-accented"):
            assert not bus.accepts("Auth.Login", name, GUESS, {})
        authtok("user", "import", table)

        # Wrong passwords are still counted, which is a write that the other refusals lack.
        daemon.CONFIG.write_text(f"{NO_LIMITS}[passwords]\nlockout_failures = 10000\n")
        daemon.restart()
        yield bus


def processor_clock(pid):
    """What clock_getcpuclockid(3) gives. It counts threads that have ended too."""
    return ~pid << 3 | 2


def measure(bus, door, names, n_tries, chance, guess=GUESS):
    """Returns each name's median wait and least processor time, over those of a wrong password."""
    clock = processor_clock(daemon.pid())
    waits, work = {name: [] for name in names}, {name: [] for name in names}
    for _ in range(n_tries):
        for name in chance.sample(names, len(names)):
            worked, began = time.clock_gettime(clock), time.perf_counter()
            with pytest.raises(doors.Refused):
                DOORS[door](bus, name, guess)()
            waits[name].append(time.perf_counter() - began)
            work[name].append(time.clock_gettime(clock) - worked)

    def relative(times, typical=median):
        return {name: typical(times[name]) / typical(times["wrong-password"]) for name in names}

    print(f"{door}, medians of {n_tries} tries each\n{'':16}{'wait':>19}{'processor':>19}")
    for name in names:
        print(f"{name:16}" + "".join(f"{median(times[name]) * 1000:8.1f} ms {relative(times)[name] - 1:+7.1%}"
                                     for times in (waits, work)))
    return relative(waits), relative(work, min)


def beyond(ratios, bound):
    return {name: round(ratio, 3) for name, ratio in ratios.items() if abs(ratio - 1) > bound}


@pytest.mark.parametrize("door", DOORS)
def test_every_refusal_takes_as_long_as_a_wrong_password(door, bus, sized, chance):
    waits, work = measure(bus, door, list(OWN), sized(5, 200), chance)

    latest = authtok_json("audit")[-len(OWN):]
    assert {entry["reason"] for entry in latest} == set(OWN.values())
    assert not beyond(work, SHORT_BOUND)
    if sized(False, True):
        assert not beyond(waits, OWN_BOUND)


@pytest.mark.parametrize("door, guess, name", [
    pytest.param("bus", normalize("NFC", ACCENTED), "locked-accented", id="composed",
                 marks=pytest.mark.full_length),
    pytest.param("bus", normalize("NFD", ACCENTED), "locked-accented", id="decomposed"),
    pytest.param("PAM", GUESS + "271828", "totp", id="with-a-code")])
def test_a_guess_with_several_readings_takes_as_long_for_everybody(door, guess, name, bus, sized, chance):
    """Each reading costs a hash. None is skipped for an unknown user, or because another has matched."""
    waits, work = measure(bus, door, ["wrong-password", "unknown", name], sized(3, 200), chance, guess)

    assert not beyond(work, SHORT_BOUND)
    if sized(False, True):
        assert not beyond(waits, OWN_BOUND)


def test_a_quick_imported_hash_is_padded_to_the_daemons_own(bus, sized, chance):
    """The padding is an estimate, and a slower hash cannot be hidden: the figures say how much shows."""
    waits, work = measure(bus, "bus", ["wrong-password", *IMPORTED], sized(5, 200), chance)

    assert beyond(work, SHORT_BOUND).keys() <= {"bcrypt-12"} and work["bcrypt-12"] > 1 - SHORT_BOUND
    if sized(False, True):
        assert beyond(waits, IMPORTED_BOUND).keys() <= {"bcrypt-12"}
    assert all(bus.accepts("Auth.Login", name, AUTHTOK_PASSWORD, {})
               for name in sized(["yescrypt"], IMPORTED))
