"""Runs benchmarks: each is a file bench_NAME.py here, with a docstring for a title and a main().

A missed target is reported, and fails nothing. A benchmark fails only if the work it times went wrong.
"""

import importlib
import os
import platform
import re
import sys
from pathlib import Path

import measure


def describe_machine():
    model = re.search(r"(?m)^model name\s*: (.*)", Path("/proc/cpuinfo").read_text())
    system = platform.freedesktop_os_release()["PRETTY_NAME"]
    print(f"CPU: {model[1] if model else platform.machine()}, {len(os.sched_getaffinity(0))} cores")
    print(f"System: {system}, Linux {platform.release()}, load {os.getloadavg()[0]:.2f}")


def main(names):
    if os.environ.get("AUTHTOK_CONTAINER") != "1":
        sys.exit("the benchmarks add accounts, so they run only in the container: use scripts/bench")

    describe_machine()
    available = sorted(path.stem for path in Path(__file__).parent.glob("bench_*.py"))
    for name in [f"bench_{name}" for name in names] or available:
        benchmark = importlib.import_module(name)
        print(f"\n{benchmark.__doc__.splitlines()[0]}\n")
        benchmark.main()
    measure.print_summary()


if __name__ == "__main__":
    main(sys.argv[1:])
