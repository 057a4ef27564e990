"""The released commits, as scripts/package-releases built them for this image."""

from dataclasses import dataclass
from pathlib import Path

from . import SOURCE

KEPT = Path("/var/cache/authtok-build/releases")


@dataclass(frozen=True)
class Release:
    version: str
    commit: str

    def __str__(self):
        return self.version

    def _file(self, pattern):
        found = list((KEPT / self.commit).glob(pattern))
        assert len(found) == 1, f"release {self} has no {pattern} in this image: run scripts/package-releases"
        return found[0]

    def debs(self):
        return [self._file(f"authtok{part}_{self.version}_*.deb") for part in ("", "-client", "-relay")]

    def rpms(self):
        return [self._file(f"authtok{part}-{self.version}-*[!c].rpm") for part in ("", "-client", "-relay")]

    def manual(self, page):
        """The source of one of its man pages."""
        return self._file(f"source/docs/man/{page}.scd").read_text()


RELEASES = [Release(*line.split()) for line in (SOURCE / "tests/packages/releases").read_text().splitlines()
            if line and not line.startswith("#")]
assert RELEASES
