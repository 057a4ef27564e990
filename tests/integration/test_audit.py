"""Reading the audit trail, and what a flood leaves of it."""

import json
import subprocess
import time
from concurrent.futures import ThreadPoolExecutor

import pytest

from harness import wire

HOUR = 3600
NOON = 1893499200  # 2030-01-01 12:00 UTC


def refuse(daemon, times=1, **fields):
    for _ in range(times):
        assert wire.ask(daemon.socket, wire.request("junk", **fields)) == wire.REFUSED


@pytest.fixture
def trail(daemon, pam):
    """Entries 1 to 4."""
    assert pam.admits(daemon.issue()["token"], rhost="192.0.2.1")
    refuse(daemon, user="bob", rhost="192.0.2.2")
    daemon.issue("bob")
    daemon.last_audit()
    return daemon


def ids(cli, *arguments, **keywords):
    return [entry["id"] for entry in cli.json("audit", *arguments, **keywords)]


@pytest.mark.parametrize("arguments, expected", [
    ([], [1, 2, 3, 4]), (["--user", "bob"], [3, 4]), (["--event", "issue"], [1, 4]),
    (["--origin", "192.0.2.1"], [2]), (["--refused"], [3]), (["--reason", "malformed-token"], [3]),
    (["--user", "bob", "--event", "issue"], [4]), (["--event", "issue", "--limit", "1"], [4]),
    (["--user", "%"], []), (["--origin", "' OR 1 --"], [])])
def test_filters_narrow_the_trail_together(arguments, expected, trail, cli):
    assert ids(cli, *arguments) == expected


@pytest.mark.parametrize("since, until, zone, expected", [
    ("2030-01-01 14:00", "2030-01-01 16:00", "UTC", [2, 3]),
    ("2030-01-01T14:00:01", "2030-01-02", "UTC", [3, 4]),
    ("2030-01-01 14:00", "2030-01-01 16:00", "CET-1", [1, 2]),
    (f"@{NOON}", f"@{NOON + 2 * HOUR}", "UTC", [1])])
def test_since_is_included_and_until_is_not_in_local_time(since, until, zone, expected, trail, cli):
    trail.sql(f"UPDATE audit SET time = ({NOON} + id * {HOUR}) * 1000000")
    assert ids(cli, "--since", since, "--until", until, env={"TZ": zone}) == expected


@pytest.mark.parametrize("since, expected", [
    ("2d 12h", [3, 4]), ("-60h", [3, 4]), ("60h ago", [3, 4]), ("yesterday", [4]), ("100y", [1, 2, 3, 4])])
def test_a_time_can_be_an_age(since, expected, trail, cli):
    trail.sql(f"UPDATE audit SET time = ({int(time.time())} - (4 - id) * {49 * HOUR}) * 1000000")
    assert ids(cli, f"--since={since}") == expected


@pytest.mark.parametrize("text", ["soon", "2030", "2030-02-31", "25:00", "", "2h ago ago"])
def test_what_is_no_time_is_named(text, cli):
    assert f'--since: "{text}" is not a time' in cli("audit", "--since", text, status=2).stderr


def test_following_misses_and_repeats_nothing_under_load_or_across_a_restart(trail, cli):
    command = [cli.program, "audit", "--follow", "--json", "--limit", "1"]
    with subprocess.Popen(command, env=cli.environment, stdout=subprocess.PIPE) as follower:
        try:
            def next_ids(count):
                return [json.loads(follower.stdout.readline())["id"] for _ in range(count)]

            assert next_ids(1) == [4]
            with ThreadPoolExecutor() as pool:
                refusals = pool.submit(refuse, trail, 600)
                for _ in range(100):
                    trail.issue()
                refusals.result()
            assert next_ids(700) == list(range(5, 705))

            trail.restart()
            trail.issue()
            assert next_ids(1) == [705]
        finally:
            follower.kill()


def test_a_flood_pushes_out_only_older_refusals(unstarted_daemon, pam, cli):
    daemon = unstarted_daemon
    daemon.start("[tokens]\nrefresh_grace = 0\n[cleanup]\nkeep_refusals = 100\n")
    token = daemon.issue(kind="refresh")["token"]
    daemon.bus.client().auth("Refresh", token)
    assert not pam.admits(token)

    for flood in range(10):
        refuse(daemon, 150, rhost=f"192.0.2.{flood}")
        daemon.last_audit()
    entries = cli.json("audit")
    assert [entry.get("reason") for entry in entries[:3]] == [None, None, "token-reused"]
    assert 100 <= len(entries[3:]) < 200 and entries[-1]["origin"] == "192.0.2.9"
