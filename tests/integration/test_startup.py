"""Config at the start, and restarts of the daemon and of the bus."""

import os

import pytest


def test_a_bad_config_stops_the_start_and_the_check_says_the_same(unstarted_daemon):
    daemon = unstarted_daemon
    daemon.config.write_text("[accounts]\n\nallow_root = maybe\n")
    start, check = daemon.run(), daemon.run("--check-config")
    assert (start.returncode, check.returncode) == (os.EX_CONFIG, 1)
    assert start.stderr == f'{daemon.config}:3: allow_root: bad value "maybe"; allowed: yes or no\n'
    assert check.stderr == start.stderr

    daemon.config.write_text("[accounts]\n\nallow_root = yes\n")
    assert daemon.run("--check-config").returncode == 0
    assert list(daemon.state.iterdir()) == []
    daemon.start()


def test_a_config_file_that_was_named_must_exist(unstarted_daemon):
    assert unstarted_daemon.run("--check-config").returncode == 0
    unstarted_daemon.config.unlink()
    result = unstarted_daemon.run("--check-config")
    assert result.returncode == 1 and "No such file" in result.stderr


def test_a_config_saved_on_windows_takes_effect(unstarted_daemon):
    unstarted_daemon.start("\ufeff[tokens]\r\nlogin_lifetime = 90s\r\ndefault_scope = su\r\n")
    session = unstarted_daemon.issue()
    assert (session["expires_at"] - session["created_at"], session["scope"]) == (90, ["su"])


@pytest.mark.parametrize("argument, status", [("--help", 0), ("--frobnicate", 2), ("stray", 2)])
def test_help_and_usage_errors_start_nothing(unstarted_daemon, argument, status):
    assert unstarted_daemon.run(argument).returncode == status
    assert list(unstarted_daemon.state.iterdir()) == []


@pytest.mark.parametrize("end", ["stop", "kill"])
def test_what_was_acknowledged_survives_the_daemons_end(daemon, pam, end):
    login, access, spent, revoked = (daemon.issue(**terms)["token"]
                                     for terms in ({}, {"kind": "access"}, {"uses": 1}, {}))
    keys = daemon.keys.read_bytes()
    assert pam.admits(spent)
    daemon.admin("RevokeToken", revoked)
    getattr(daemon, end)()
    daemon.start()
    assert [pam.admits(token) for token in (login, access, spent, revoked)] == [True, True, False, False]
    assert daemon.keys.read_bytes() == keys


def test_a_refusal_just_before_a_stop_reaches_the_trail(daemon, pam):
    assert not pam.admits(daemon.issue()["token"], user="bob")
    daemon.restart()
    assert daemon.last_audit()["reason"] == "wrong-user"


def test_logins_go_on_while_the_bus_is_away_and_the_daemon_returns_to_it(daemon, pam, bus):
    token = daemon.issue()["token"]
    bus.stop()
    assert pam.admits(token)
    bus.start()
    daemon.wait_until_on_the_bus()
    assert daemon.verify(token)["name"] == "alice"
