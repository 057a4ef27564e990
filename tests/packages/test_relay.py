"""The relay is a package of its own."""

import socket
from contextlib import nullcontext
from pathlib import Path

import pytest
from drivers import cli, daemon, relay
from drivers.files import temporary_file
from drivers.processes import run
from support import deb, fedora, rpm
from support.system import ssh_admits

KINDS = {
    "deb": (deb.install, lambda: deb.apt("install", deb.RELAY), lambda: deb.apt("purge", "authtok-relay"),
            deb.purge),
    "rpm": (lambda: (rpm.install(), fedora.select("authtok")),
            lambda: (rpm.rpm("--install", rpm.RELAY), run("systemctl", "start", relay.SOCKET)),
            lambda: rpm.rpm("--erase", "authtok-relay"), rpm.erase),
}


@pytest.fixture(params=KINDS)
def kind(request):
    with fedora.imitated() if request.param == "rpm" else nullcontext():
        yield request.param


def test_mail_is_sent_only_with_it_and_tokens_work_without(kind, account):
    install_server, install_relay, remove_relay, remove_all = KINDS[kind]

    def ask():
        return cli.authtok("reset", "carol@example.org", check=False)

    install_server()
    with socket.create_server(("127.0.0.1", 0)) as server, temporary_file(daemon.CONFIG, relay.section(
            "mail", {"server": f"smtp://127.0.0.1:{server.getsockname()[1]}",
                     "from": "authtok@example.org"})):
        daemon.restart()
        cli.authtok("user", "add", "carol", "--email", "carol@example.org", "--no-login")
        assert "package authtok-relay" in ask().stderr

        install_relay()
        assert daemon.show("UnitFileState", relay.SOCKET) == "enabled"
        assert ask().returncode == 0
        server.settimeout(20)
        with server.accept()[0]:
            remove_relay()

        assert not relay.is_running() and not Path("/run/authtok/relay.sock").exists()
        assert "package authtok-relay" in ask().stderr
        assert ssh_admits(account, cli.issue(account, "ssh").token)
    remove_all()
