"""The driver, spoken to in names: what step 12 returns is "$token12", "$session12" and so on.

"$seed12+1" is the code that the seed of step 12 gives 30 seconds from now, and "$recovery12.3" is one of that
step's recovery codes. A name may follow other text, as a code follows a password.
"""

import json
import os
import re
import subprocess
import tempfile

from rules.totp import app_code
from rules.world import ACCOUNTS, SETTINGS

NAMED = {"token": "token", "refresh_token": "token", "access_token": "access", "session_id": "session",
         "code": "code", "digest": "digest", "secret": "seed"}


class Missing(Exception):
    """The step uses what an earlier one made, and that one is gone."""


def configuration(changes):
    def spell(value):
        return {True: "yes", False: "no"}[value] if isinstance(value, bool) else value

    return "".join(f"[{name}]\n" + "".join(f"{key} = {spell(changes.get(key, default))}\n"
                                           for key, default in section.items())
                   for name, section in SETTINGS.items())


class Product:
    def __init__(self, driver):
        self.driver, self.process = driver, None
        # In memory: every commit syncs.
        self.folder = tempfile.TemporaryDirectory(dir="/dev/shm" if os.access("/dev/shm", os.W_OK) else None)

    def __enter__(self):
        return self

    def __exit__(self, *error):
        status = self._stop()
        self.folder.cleanup()
        assert status == 0 or error[0], f"the driver ended with status {status}:\n{self.log}"

    def begin(self):
        """Starts afresh, and returns the time."""
        if not self.process:
            self.errors = tempfile.TemporaryFile("w+", errors="replace")
            self.process = subprocess.Popen([self.driver], stdin=subprocess.PIPE, stdout=subprocess.PIPE,
                                            stderr=self.errors, text=True,
                                            env={**os.environ, "TMPDIR": self.folder.name})
        self.values, self.names, self.settings = {}, {}, {}
        wall = self._send({"flow": "Scene.Begin", "args": []})["result"]
        self.take({"flow": "Scene.Reload", "args": [{}]})
        for account in ACCOUNTS.items():
            self._send({"flow": "Scene.SetAccount", "args": account})
        return wall

    def take(self, step):
        arguments = self.spell(step["args"])
        if step["flow"] == "Scene.Reload":
            self.settings.update(arguments[0])
            arguments = [configuration(self.settings)]
        reply = self._send({**step, "args": arguments})
        if isinstance(reply["result"], dict):
            for member, value in reply["result"].items():
                if member in NAMED and value not in self.names:
                    name = f"${NAMED[member]}{step['n']}"
                    self.names[value], self.values[name] = name, value
            for index, code in enumerate(reply["result"].get("recovery_codes", ())):
                self.values[f"$recovery{step['n']}.{index}"] = code
        return reply

    def name_of(self, value):
        return self.names.get(value, value) if isinstance(value, str) else value

    def spell(self, value):
        if isinstance(value, list):
            return [self.spell(item) for item in value]
        if isinstance(value, dict):
            return {key: self.spell(item) for key, item in value.items()}
        if isinstance(value, str):
            return re.sub(r"(\$[a-z]+[\d.]+)([+-]\d)?", lambda match: self._value_of(*match.groups()), value)
        return value

    def _value_of(self, name, drift):
        if name not in self.values:
            raise Missing(name)
        return app_code(self.values[name], self.wall, int(drift)) if drift else self.values[name]

    def _send(self, step):
        print(json.dumps(step), file=self.process.stdin, flush=True)
        if line := self.process.stdout.readline():
            reply = json.loads(line)
            self.wall = reply["wall"]
            return reply
        status = self._stop()
        return {"reason": "crash", "message": f"status {status}: {self.log}", "result": None}

    def _stop(self):
        if not self.process:
            return 0
        process, self.process = self.process, None
        process.communicate()
        with self.errors:
            self.errors.seek(0)
            self.log = self.errors.read()[-2000:]
        return process.returncode
