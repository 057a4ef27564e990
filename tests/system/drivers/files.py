"""Changes to the container's configuration that last for one test."""

from contextlib import contextmanager
from pathlib import Path


@contextmanager
def temporary_file(path, text, mode=0o644):
    """Gives path this content, then puts back what was there."""
    path = Path(path)
    before = path.read_bytes() if path.exists() else None
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(text)
    if before is None:
        path.chmod(mode)
    try:
        yield path
    finally:
        if before is None:
            path.unlink()
        else:
            path.write_bytes(before)
