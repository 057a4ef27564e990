"""Reads a RateLimited error and solves its challenge, from the manual's description alone."""

import hashlib
import itertools
import re
from dataclasses import dataclass

import pytest

from harness.bus import BusError


@dataclass
class Limit:
    retry_after: int
    bits: int
    challenge: str

    def stamp(self, solved=True):
        stamps = (f"{self.challenge}:{number}" for number in itertools.count())
        return next(stamp for stamp in stamps if self._is_solved_by(stamp) == solved)

    def _is_solved_by(self, stamp):
        return int.from_bytes(hashlib.sha256(stamp.encode()).digest(), "big") >> (256 - self.bits) == 0


def limit_met_by(function, *arguments, **options):
    with pytest.raises(BusError) as caught:
        function(*arguments, **options)
    assert caught.value.name == "org.authtok.Error.RateLimited"
    match = re.search(r"\[retry_after=(\d+)(?: bits=(\d+) challenge=(\S+))?\]$", caught.value.message)
    return Limit(int(match[1]), int(match[2] or 0), match[3])
