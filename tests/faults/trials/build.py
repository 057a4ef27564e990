"""A copy of the source, built another way than the installed one."""

import shutil
import subprocess
from pathlib import Path


def check(*command):
    result = subprocess.run(command, stdin=subprocess.DEVNULL, capture_output=True, text=True)
    assert result.returncode == 0, result.stdout + result.stderr


class Build:
    def __init__(self, name, *options):
        self.source, self.output = Path("/opt", name), Path("/opt", f"{name}-build")
        check("rsync", "--archive", "--delete", "--exclude=.git", "--exclude=/dist", "/src/", self.source)
        shutil.rmtree(self.output, ignore_errors=True)
        check("meson", "setup", *options, self.output, self.source)

    def make(self, *targets):
        check("ninja", "-C", self.output, *targets)
