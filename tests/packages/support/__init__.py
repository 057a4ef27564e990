"""What the package tests use, besides the system tests' drivers."""

from pathlib import Path

SOURCE = Path(__file__).parents[3]
DIST = SOURCE / "dist"


def built(pattern):
    """The one file in dist/ that matches."""
    [path] = DIST.glob(pattern)
    return path


def manual_pages():
    """Where each of the project's man pages belongs."""
    pages = [source.stem for source in (SOURCE / "docs/man").glob("*.scd")]
    assert pages
    return {f"/usr/share/man/man{page[-1]}/{page}.gz" for page in pages}
