"""authtok doctor, as a person at a terminal reads it."""

import re
from pathlib import Path

from drivers import doctor
from drivers.daemon import CONFIG
from drivers.files import temporary_file
from drivers.processes import run
from drivers.terminal import Terminal


def screen(columns):
    with Terminal("env", f"COLUMNS={columns}", "authtok", "doctor") as terminal:
        terminal.wait()
    return terminal.screen


def test_a_misplaced_key_is_a_warning_that_wraps_between_words():
    assert [found["result"] for found in doctor.findings() if found["check"] == "config"] == ["ok"]
    with temporary_file(CONFIG, "[scopes]\nregistration = open\n"):
        warning, = (found for found in doctor.findings()
                    if (found["check"], found["result"]) == ("config", "warning"))
        text = screen(60)
    assert "registration: this key belongs in [sign_in]" in warning["message"]
    assert warning["message"] in " ".join(text.split())
    assert max(map(len, text.splitlines())) <= 60


def test_a_command_that_is_to_be_copied_stays_on_one_line():
    run("authtok", "status")
    store = Path("/var/lib/authtok/store.db")
    store.chmod(0o644)
    try:
        text = screen(60)
        store.chmod(0o644)
        fault, = (found for found in doctor.faults() if found["check"] == "store")
    finally:
        store.chmod(0o600)
    assert set(fault) == {"check", "result", "message", "fix"} and len(fault["fix"]) > 60
    assert re.search(f"(?m)^{re.escape(fault['fix'])}$", text)
