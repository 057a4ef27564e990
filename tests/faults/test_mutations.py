"""The tests can fail: each security check is taken out in turn, and a test must notice."""

import functools
import os
import random
import re
import subprocess
from contextlib import contextmanager
from pathlib import Path

from drivers import daemon
from trials.build import Build, check
from trials.mutations import MUTATIONS

PROGRAMS = ["authtokd/authtokd", "authtok/authtok", "authtok-relay/authtok-relay",
            "pam_authtok/pam_authtok.so",
            "tests/integration/pam-host", "tests/integration/pam-login", "tests/integration/pam_probe.so",
            "tests/integration/libscarce-memory.so"]


def pytest_generate_tests(metafunc):
    """The short form takes two, by the commit, so that each gets its turn. One whose judge is a system test
    takes minutes, and is left to the full form."""
    if "chosen" not in metafunc.fixturenames:
        return
    names = list(MUTATIONS)
    if os.environ["AUTHTOK_LENGTH"] != "full":
        quick = [name for name in names if not MUTATIONS[name].judge.startswith("system")]
        names = random.Random(os.environ["AUTHTOK_COMMIT"]).sample(quick, 2)
    metafunc.parametrize("chosen", names)


@functools.cache
def build():
    return Build("mutant", "-Doptimization=0", "-Ddebug=false")


def mutated(text, mutation):
    """Any blanks in the table stand for any in the source."""
    pattern = r"\s+".join(map(re.escape, mutation.check.split()))
    text, count = re.subn(pattern, lambda _: mutation.without, text)
    assert count == 1, f"{mutation.file} has this {count} times: {mutation.check}"
    return text


@contextmanager
def without(mutation):
    path = build().source / mutation.file
    original = path.read_text()
    path.write_text(mutated(original, mutation))
    try:
        yield
    finally:
        path.write_text(original)


@contextmanager
def installed():
    check("meson", "install", "-C", build().output)
    daemon.restart()
    try:
        yield
    finally:
        check("/src/scripts/container.d/install")
        daemon.restart()


def first_failure(judge):
    """Runs one file of tests, and names the first that fails."""
    def run(*command):
        return subprocess.run(command, env={**os.environ, "AUTHTOK_BUILD": str(build().output)}, text=True,
                              stdin=subprocess.DEVNULL, stdout=subprocess.PIPE, stderr=subprocess.STDOUT)

    tier, name = judge.split("/", 1)
    pytest_run = ["/usr/bin/python3", "-B", "-m", "pytest", "-p", "no:cacheprovider", "-x",
                  f"/src/tests/{judge}"]
    if tier == "unit":
        build().make(program := f"tests/unit/test-{name.removesuffix('.c')}")
        result = run(build().output / program)
    elif tier == "integration":
        build().make(*PROGRAMS)
        result = run(*pytest_run)
    else:
        with installed():
            result = run(*pytest_run)

    failure = re.search(r"(?m)^(?:FAILED \S+?::|\[  FAILED  \] )([a-z]\w+)", result.stdout)
    assert failure or result.returncode == 0, result.stdout
    return failure and failure[1]


@functools.cache
def passes_unharmed(judge):
    return not first_failure(judge)


def test_every_check_in_the_table_is_in_the_source():
    assert len(MUTATIONS) >= 30
    for mutation in MUTATIONS.values():
        mutated(Path("/src", mutation.file).read_text(), mutation)
        assert Path("/src/tests", mutation.judge).exists()


def test_a_test_fails_without(chosen):
    mutation = MUTATIONS[chosen]
    assert passes_unharmed(mutation.judge)
    with without(mutation):
        failure = first_failure(mutation.judge)
    assert failure, f"{mutation.judge} passes without the check"
    print(f"{chosen}: {failure}")
