"""A key in the wrong section: the daemon runs, and says where the key belongs."""

import signal

from harness.accounts import ALICE
from harness.programs import SOURCE, needs_root, wait_for

SHIPPED = (SOURCE / "packaging/authtokd.conf").read_text()
WARNING = "registration: this key belongs in [sign_in]"


def test_the_check_warns_of_a_key_appended_to_the_shipped_file(unstarted_daemon):
    unstarted_daemon.config.write_text(f"{SHIPPED}registration = open\n")
    check = unstarted_daemon.run("--check-config")
    assert check.returncode == 0 and WARNING in check.stderr and "is good" not in check.stdout

    unstarted_daemon.config.write_text(f"{SHIPPED}[sign_in]\nregistration = open\n")
    check = unstarted_daemon.run("--check-config")
    assert check.stderr == "" and "is good" in check.stdout


def test_the_log_has_the_warning_at_the_start_and_at_a_reload(unstarted_daemon):
    daemon = unstarted_daemon
    daemon.start(f"{SHIPPED}registration = open\n")
    assert daemon.log.count(WARNING) == 1
    daemon.process.send_signal(signal.SIGHUP)
    wait_for(lambda: "is reloaded" in daemon.log, "the reload")
    assert daemon.log.count(WARNING) == 2


@needs_root
def test_a_refused_registration_names_the_key(daemon, cli):
    asked = {"uid": ALICE, "stdin": "plum-Anvil-73-drift\n"}
    refusal = cli("register", "a@example.org", status=1, **asked).stderr
    assert '"registration = admin" in [sign_in]' in refusal and "org.authtok.manage-users" in refusal
    daemon.restart('[sign_in]\nregistration = "open" # for now\n')
    cli("register", "a@example.org", **asked)
