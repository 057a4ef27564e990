"""The examples in org.authtok.Authtok1(5) work as they are written, and leave nothing out."""

import hashlib
import itertools
import re
from xml.etree import ElementTree

import pytest

from drivers import daemon
from drivers.cli import authtok, authtok_json
from drivers.processes import run
from drivers.sign_in import AUTHTOK_PASSWORD, MANUAL, NAME, PATH, manual_examples
from drivers.terminal import Terminal

LINES = [line for text in manual_examples() if not text.startswith("polkit.") for line in text.splitlines()]
FUNCTIONS = [line for line in LINES if re.match(r"\w+\(\)", line)]
COMMANDS = [line for line in LINES if line not in FUNCTIONS]


class Reader:
    """Pastes lines into a shell, and keeps what each reply gives for the lines after it."""

    def __init__(self):
        self.variables = {"password": AUTHTOK_PASSWORD, "new_password": "ember&Lattice-92-fjord"}

    def paste(self, line, check=True):
        result = run("env", *(f"{name}={value}" for name, value in self.variables.items()),
                     "bash", "-euc", "\n".join([*FUNCTIONS, line]), check=check)
        if result.stdout.startswith("a{sv}"):
            self.variables.update(re.findall(r'"(\w*token|session_id)" s "([^"]+)"', result.stdout))
        return result

    def solve_a_challenge(self):
        for _ in range(2):
            error = self.paste("auth Refresh 'sa{sv}' junk 0", check=False).stderr
        stamps = (re.search(r"challenge=(\S+)\]", error)[1] + f":{number}" for number in itertools.count())
        self.variables["stamp"] = next(stamp for stamp in stamps
                                       if hashlib.sha256(stamp.encode()).digest()[0] == 0)


@pytest.fixture
def reader():
    run("useradd", "bob")
    try:
        with daemon.configured("[tokens]\nrefresh_grace = 0\n"
                               "[limits]\nrefresh_failures = 1\nchallenge_bits = 8\n"):
            yield Reader()
    finally:
        for name in ("alice@example.org", "bob", "carol"):
            authtok("user", "remove", name, check=False)
        run("userdel", "bob")


def example_of(method):
    return next(line for line in COMMANDS if line.startswith(f"auth {method} "))


def test_every_call_succeeds_in_the_order_of_the_page(reader):
    for line in COMMANDS:
        if "$stamp" in line:
            reader.solve_a_challenge()
        if not line.startswith("busctl monitor"):
            reader.paste(line)

    assert authtok_json("sessions", "--user", "alice@example.org") == []
    assert authtok_json("sessions", "--user", "bob") == []
    assert [entry["event"] for entry in authtok_json("audit", "--limit", 2)] == ["remove-user", "rotate-keys"]


def test_the_monitor_shows_a_reused_token(reader):
    monitor, = (line for line in COMMANDS if line.startswith("busctl monitor"))
    reader.paste(example_of("Register"))
    reader.paste(example_of("Login"))
    spent = reader.variables["refresh_token"]
    reader.paste(example_of("Refresh"))

    with Terminal("env", "SYSTEMD_COLORS=0", "bash", "-c", monitor) as terminal:
        terminal.expect("Monitoring bus message stream")
        reader.variables["refresh_token"] = spent
        assert reader.paste(example_of("Refresh"), check=False).returncode == 1
        terminal.expect(rf'(?s)Member=TokenReused.*STRING "{reader.variables["session_id"]}"')


def test_every_method_has_an_example_and_every_signal_a_section():
    root = ElementTree.fromstring(run("busctl", "introspect", "--xml-interface", NAME, PATH).stdout)
    ours = [node for node in root.iter("interface") if node.get("name").startswith(NAME)]
    methods = {(node.get("name").rpartition(".")[2].lower(), method.get("name"))
               for node in ours for method in node.iter("method")}
    assert methods == {tuple(line.split()[:2]) for line in COMMANDS if not line.startswith("busctl")}
    assert {signal.get("name") for node in ours for signal in node.iter("signal")} == set(
        re.findall(r"(?m)^## Signal (\w+)", MANUAL.read_text()))
