#!/usr/bin/python3
"""Checks that every include points down, and that every header opens by saying what it is for."""

import re
import sys
from collections.abc import Iterator
from pathlib import Path

# Highest first. A folder includes only itself and the rows below its own. A program includes no other.
PROGRAMS = {
    "authtokd": [
        ".", "doors/pam doors/bus", "jobs jobs/closer offline", "dispatch", "flows/pam", "flows/sign-in",
        "flows/admin", "flows/session", "flows/oidc", "flows/user", "flows/core", "state", "store", "config",
        "crypto host", "base"],
    "authtok": [". ask-pam", "commands", "doctor import provider ssh", "credentials pam", "bus", "cli"],
    "authtok-end-login": ["."],
    "authtok-guest": ["."],
    "authtok-relay": ["."],
    "pam_authtok": ["."],
}
COMMON = ["config", "host protocol", "token", "util"]


def ranks(program: str) -> dict[Path, int]:
    rows = [(program, row) for row in PROGRAMS.get(program, [])] + [("common", row) for row in COMMON]
    return {Path(top, folder): rank for rank, (top, row) in enumerate(rows) for folder in row.split()}


def faults_of(path: Path, rank_of: dict[Path, int]) -> Iterator[str]:
    text = path.read_text()
    if path.parent not in rank_of:
        yield f"{path}: its folder has no row in {sys.argv[0]}"
        return
    if path.suffix == ".h" and not text.startswith("#pragma once\n\n/* "):
        yield f"{path}: it does not open by saying what it is for"
    for name in re.findall(r'(?m)^#include "(.*)"', text):
        folder = Path(name).parent
        if name != "build-config.h" and folder != path.parent and rank_of.get(folder,
                                                                              0) <= rank_of[path.parent]:
            yield f"{path}: it includes {name}, which is not below it"


def main() -> int:
    faults = [fault for program in [*PROGRAMS, "common"] for path in sorted(Path(program).rglob("*.[ch]"))
              for fault in faults_of(path, ranks(program))]
    print(*faults, sep="\n", end="\n" if faults else "")
    return 1 if faults else 0


if __name__ == "__main__":
    sys.exit(main())
