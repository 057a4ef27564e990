"""The examples in org.authtok.Authtok1(5) work as they are written, and leave nothing out."""

import hashlib
import itertools
import re
import time
from contextlib import closing
from xml.etree import ElementTree

import pytest

from drivers import daemon, relay
from drivers.cli import authtok, authtok_json
from drivers.processes import run
from drivers.sign_in import AUTHTOK_PASSWORD, MANUAL, NAME, PATH, manual_examples
from drivers.terminal import Terminal
from peers import mail
from peers.certificates import Certificate
from peers.fake_google import FakeGoogle

LINES = [line for text in manual_examples() if not text.startswith("polkit.") for line in text.splitlines()]
FUNCTIONS = [line for line in LINES if re.match(r"\w+\(\)", line)]
COMMANDS = [line for line in LINES if line not in FUNCTIONS]


class Reader:
    """Pastes lines into a shell, and keeps what each reply gives for the lines after it."""

    def __init__(self, mailbox, google):
        self.mailbox, self.google = mailbox, google
        self.variables = {"password": AUTHTOK_PASSWORD, "new_password": "ember&Lattice-92-fjord",
                          "third_password": "plum kettle 41 gravel"}

    def paste(self, line, check=True):
        result = run("env", *(f"{name}={value}" for name, value in self.variables.items()),
                     "bash", "-euc", "\n".join([*FUNCTIONS, line]), check=check)
        if result.stdout.startswith("a{sv}"):
            self.variables.update(re.findall(r'"(\w*token|session_id|attempt|user_code)" s "([^"]+)"',
                                             result.stdout))
        if secret := re.search(r'"secret" s "(\w+)"', result.stdout):
            self.variables["code"] = run("oathtool", "--totp", "--base32", secret[1]).stdout.strip()
        if recovery := re.search(r'"recovery_codes" as 10 "([^"]+)"', result.stdout):
            self.variables["recovery_code"] = recovery[1]
        if result.stdout.startswith("x "):
            self.variables["id"] = result.stdout.split()[1]
        if re.match(r"auth (Register|Request\w+) .*alice", line):
            self.variables["mailed_code"] = self.mailbox.receive().code
        return result

    def approve(self):
        authtok("user", "set", "alice@example.org", "--link", "google:alice@example.org")
        self.google.approve(self.variables["user_code"])
        time.sleep(self.google.device_reply["interval"])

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
        with relay.readable_folder() as folder, closing(mail.MailServer(Certificate(folder))) as mailbox, \
                closing(FakeGoogle(mailbox.certificate)) as google, \
                daemon.configured("[tokens]\nrefresh_grace = 0\n"
                                  "[limits]\nrefresh_failures = 1\nchallenge_bits = 8\n"
                                  + relay.section("mail", mailbox.settings(folder / "smtp"))
                                  + relay.section("provider google", google.settings(folder))):
            (folder / "smtp").write_text(mail.PASSWORD)
            yield Reader(mailbox, google)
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
        if "$attempt" in line:
            reader.approve()
        if line.startswith("auth DeleteUser"):
            assert len(authtok_json("sessions", "--user", "alice@example.org")) == 1, "the provider's alone"
        if not line.startswith("busctl monitor"):
            reader.paste(line)

    assert not any(user["name"].startswith("alice@") for user in authtok_json("user", "list"))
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
