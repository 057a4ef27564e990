"""Guests close on time across a power cut, with nobody logging in. scripts/container runs this file once
for each boot."""

import json
import os
import signal
import time
from pathlib import Path

from drivers import daemon
from drivers.cli import authtok, authtok_json
from drivers.guests import Guest, failing_tool
from drivers.processes import run, wait_until

NOTES = Path("/root/first-boot.json")
SECONDS_OFF, LATER = 8, 22


def shorten_visit(guest, issued, seconds):
    deadline = guest.issue("--ttl", seconds).expires_at
    authtok("revoke", issued.session_id, "--keep-running")
    return deadline


def before_the_power_cut():
    assert daemon.show("ConditionResult", "authtok-guests-boot.service") == "no"
    guests = {name: Guest(name) for name in ("overdue", "later", "half-way", "staying")}
    tokens = {name: guest.issue("--group", "sudo") for name, guest in guests.items()}
    for name, guest in guests.items():
        guest.plant(tokens[name].token)
    run("systemctl", "add-wants", "multi-user.target", "cron", "atd")

    notes = {"later": shorten_visit(guests["later"], tokens["later"], LATER),
             "overdue": shorten_visit(guests["overdue"], tokens["overdue"], SECONDS_OFF - 1)}
    with failing_tool("usermod"):
        assert guests["half-way"].revoke(check=False).returncode == 3
        os.kill(daemon.pid(), signal.SIGSTOP)

    assert guests["overdue"].home.exists()
    for guest in guests.values():
        guest.forget_traces()
    NOTES.write_text(json.dumps(notes))
    Path("/run/power-cut").write_text(f"{SECONDS_OFF}\n")


def after_the_power_cut():
    notes = json.loads(NOTES.read_text())
    overdue, later, half_way, staying = map(Guest, ("overdue", "later", "half-way", "staying"))

    # What was planted starts at boot for a guest who is still open, and never for the others.
    wait_until(lambda: {"cron", "unit"} <= staying.traces(), "the open guest's jobs")
    assert overdue.traces() == half_way.traces() == set()
    later.wait_for_closing()
    assert time.time() >= notes["later"]

    for guest in overdue, half_way, later:
        guest.assert_closed()
        assert {"expire-account", "record-closed"} <= set(guest.steps("close-guest"))
    started = authtok_json("audit", "--user", later.name, "--event", "close-guest")[0]["time"]
    booted = int(Path("/run/systemd/private").stat().st_mtime)
    assert notes["overdue"] <= booted and started <= max(notes["later"], booted + 10) + 1
    assert staying.state() == "open" and staying.key_works()


def test_guests_close_on_time_across_a_power_cut():
    (after_the_power_cut if NOTES.exists() else before_the_power_cut)()
