"""Builds the C programs that do the timing."""

import functools
import tempfile
from pathlib import Path

from drivers.processes import run


@functools.cache
def folder():
    """On disk, beside the store, and open to the accounts that run the programs."""
    path = Path(tempfile.mkdtemp(dir="/var/tmp"))
    path.chmod(0o1777)
    return path


@functools.cache
def built(name, *flags):
    program = folder() / name
    run("gcc", "-O2", "-Wall", "-Wextra", "-Wno-unused-parameter", "-o", program,
        Path(__file__).with_name(f"{name}.c"), *flags)
    return program
