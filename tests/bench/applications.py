"""Runs bus_client as an application does: with no privilege, for a user who has an address and a role."""

import collections
import itertools
import subprocess
import tempfile
from contextlib import ExitStack, contextmanager

from drivers import daemon
from drivers.accounts import Account
from drivers.sign_in import AUTHTOK_PASSWORD, add_user, login

import programs

# The quotas are counted as usual, but out of reach.
CONFIG = ("[roles]\neditor = notes.read notes.write\n"
          "[limits]\nrefreshes_per_session = 1000000\nrefreshes_per_user = 1000000\n")


def configured():
    return daemon.configured(CONFIG)


def new_user():
    account = Account(password=False)
    add_user(account, "--email", f"{account.name}@example.org", "--role", "editor")
    return account


def sign_in(account):
    """Returns the refresh token of a new session."""
    return login(account, account, audience="bench")["refresh_token"]


class Client:
    def __init__(self, account, rounds, *candidates, refresh_tokens=(), password=AUTHTOK_PASSWORD):
        program = programs.built("bus_client", "-lsystemd", "-lsodium", "-lsqlite3")
        self._output = tempfile.TemporaryFile("w+")
        with tempfile.TemporaryFile("w+") as credentials:
            credentials.writelines(f"{line}\n" for line in (account.name, password, *refresh_tokens))
            credentials.seek(0)
            self.process = subprocess.Popen(account.command(program, str(rounds), *candidates),
                                            cwd=account.home,
                                            stdin=credentials, stdout=self._output, stderr=subprocess.PIPE)

    def samples(self):
        """Waits for the end, and maps each candidate to its seconds."""
        errors = self.process.communicate()[1]
        assert self.process.returncode == 0, errors

        samples = collections.defaultdict(list)
        with self._output:
            self._output.seek(0)
            for name, nanoseconds in map(str.split, self._output):
                samples[name].append(int(nanoseconds) / 1e9)
        return samples


@contextmanager
def signing_in(accounts):
    """Each of these users signs in with their password, over and over."""
    with ExitStack() as stack:
        clients = [stack.enter_context(Client(account, 0, "Login").process) for account in accounts]
        for client in clients:
            stack.callback(client.kill)
        yield
        assert all(client.poll() is None for client in clients), "a sign-in failed"


def together(clients):
    """All their samples of all candidates."""
    return list(itertools.chain.from_iterable(values for client in clients
                                              for values in client.samples().values()))
