"""The real authtok."""

import json
import subprocess

from .programs import PATIENCE, assert_no_sanitizer_report, environment


class Cli:
    def __init__(self, folder, programs, bus):
        self.program = programs.cli
        # Without HOME it would find the real credentials of whoever runs the tests.
        self.environment = environment(DBUS_SYSTEM_BUS_ADDRESS=bus.address, HOME=str(folder))

    def __call__(self, *arguments, status=0, stdin="", uid=None, env=None):
        """Runs it, and checks its exit status."""
        result = subprocess.run([self.program, *arguments], capture_output=True, user=uid, timeout=PATIENCE,
                                input=stdin if isinstance(stdin, bytes) else stdin.encode(),
                                env={**self.environment, **(env or {})}, start_new_session=True)
        result.stdout, result.stderr = result.stdout.decode(), result.stderr.decode()
        assert_no_sanitizer_report(result.stderr)
        assert result.returncode == status, result.stderr
        return result

    def json(self, *arguments, **keywords):
        return json.loads(self(*arguments, "--json", **keywords).stdout)
