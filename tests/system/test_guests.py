"""A guest's visit, from the one command that lets them in until nothing of theirs works."""

import grp
import os
import pwd
import time
from pathlib import Path

import pytest

from drivers import daemon, logins, pam_stack, sudo
from drivers.cli import authtok, authtok_json, issue
from drivers.files import temporary_file
from drivers.guests import ARCHIVES, Guest, scratch_folder, shadow_expiry
from drivers.hosts import SHELL_PROMPT, SSH_PASSWORD
from drivers.logins import connect
from drivers.processes import at_best_within, concurrently, run, wait_until
from drivers.ssh_client import finish, plain, start_plain

DAY = 86400
CLOSING_STEPS = ["kill-processes", "archive-home", "expire-account", "remove-groups", "end-processes",
                 "archive-crontab", "archive-at-jobs", "end-lingering", "drop-sudo-tickets", "record-closed"]


def test_one_command_makes_the_account_and_its_token_opens_ssh_and_sudo(guest):
    result = authtok("issue", guest.name, "--guest", "--group", "sudo", "--group", "users",
                     "--for", "ssh,sudo", "--ttl", "2h")
    token, entry = result.stdout.strip(), pwd.getpwnam(guest.name)

    assert "with a new home folder, in the groups sudo" in result.stderr
    assert 70000 <= entry.pw_uid == entry.pw_gid == grp.getgrnam(guest.name).gr_gid <= 99999
    assert guest.groups() == {"sudo", "users"}
    assert run("getent", "shadow", guest.name).stdout.split(":")[1] == "!"
    assert guest.name not in Path("/etc/subuid").read_text()
    assert run("stat", "--format=%U %a", guest.home).stdout.split() == [guest.name, "700"]
    assert guest.run(token, f"echo $SHELL $PWD; ls .profile; echo {token} | sudo -S id -un").split() == [
        "/bin/bash", str(guest.home), ".profile", "root"]
    assert guest.steps("open-guest") == ["reserve-uid", "create-account", "make-home", "add-groups",
                                         "unlock-account"]


def assert_nothing_comes_back(guest):
    uid = guest.uid
    guest.assert_closed()
    guest.forget_traces()

    with connect(guest, guest.issue().token):
        wait_until(lambda: run("systemctl", "is-active", f"user@{uid}", check=False).returncode == 0,
                   "the service manager")
        assert (guest.uid, guest.groups(), guest.planted(), guest.traces()) == (uid, set(), set(), set())
        assert not (guest.home / "notes").exists()


def test_after_revoking_nothing_that_was_planted_works_or_comes_back(guest):
    issued = guest.issue("--group", "sudo")
    guest.plant(issued.token)
    with connect(guest, issued.token) as connection:
        result = guest.revoke()
        guest.assert_closed()
        connection.wait_for_drop()

    assert result.stderr == "" and "closed 2 logins" in result.stdout
    assert f"Closed the guest account {guest.name}. Its home folder is now {ARCHIVES}/" in result.stdout
    assert guest.steps("close-guest") == CLOSING_STEPS
    assert run("systemctl", "is-failed", f"user@{guest.uid}", check=False).returncode != 0
    assert_nothing_comes_back(guest)


def test_after_expiry_nothing_that_was_planted_works_or_comes_back(guest):
    first = guest.issue("--group", "sudo")
    guest.plant(first.token)
    with connect(guest, first.token) as connection:
        last = guest.issue("--ttl", "3s")
        authtok("revoke", first.session_id, "--keep-running")
        assert connection.is_open()
        guest.wait_for_closing()
        assert time.time() >= last.expires_at
        connection.wait_for_drop()
    assert_nothing_comes_back(guest)


def test_it_closes_within_a_second_of_expiry():
    def lateness():
        guest = Guest()
        asked_at = time.time()
        guest.issue("--ttl", "2s")
        guest.wait_for_closing()
        return time.time() - asked_at - 2

    assert at_best_within(1, lateness)


def test_cron_and_atd_run_an_open_guests_jobs_and_not_a_closed_ones():
    staying, leaving = Guest(), Guest()
    Path("/run/crond.reboot").unlink(missing_ok=True)
    for guest in staying, leaving:
        token = guest.issue().token
        guest.plant(token)
        guest.run(token, "echo touch /var/tmp/traces/$USER.at | at -M now")
    leaving.revoke()
    leaving.forget_traces()
    try:
        run("systemctl", "start", "cron", "atd")
        wait_until(lambda: {"cron", "at"} <= staying.traces(), "the jobs to run")
        assert leaving.traces() == set()
    finally:
        run("systemctl", "stop", "cron", "atd")
    staying.revoke()


def test_nothing_is_deleted_and_only_root_can_read_the_archive(guest, account):
    guest.plant(guest.issue().token)
    guest.revoke()

    [archive] = guest.archives()
    home, jobs = Path(archive["home"]), Path(archive["jobs"])
    assert (archive["id"], archive["uid"]) == (f"{guest.name}.1", guest.uid)
    assert (home / "notes").read_text() == "notes\n" and (home / ".ssh/authorized_keys").exists()
    assert "@reboot" in (jobs / "crontab").read_text()
    assert [f"{guest.name}.at" in path.read_text() for path in jobs.glob("at-*")] == [True]
    for reader in account, guest:
        for path in home, jobs:
            assert "Permission denied" in run(*reader.command("ls", path), check=False).stderr
    assert str(home) in authtok("archive", "list").stdout


def test_a_sudo_ticket_does_not_outlive_the_visit(guest):
    with temporary_file("/etc/sudoers.d/global", "Defaults timestamp_type=global\n", 0o440), \
            SSH_PASSWORD.shell(guest, guest.issue("--group", "sudo").token) as shell:
        # By a Unix password, of which the daemon knows nothing.
        run("chpasswd", stdin=f"{guest.name}:set by the guest")
        sudo.answer(shell, "set by the guest")
        shell.terminal.expect(SHELL_PROMPT)
        assert sudo.has_ticket(shell)
        guest.revoke()

        token = guest.issue("--group", "sudo").token
        assert plain(guest, token, "sudo -n true").returncode == 1
        assert plain(guest, "set by the guest", "true").returncode == 255


def test_it_stays_open_until_its_last_session_ends(guest):
    short, long = guest.issue("--ttl", "1d"), guest.issue("--ttl", "10d", "--group", "users")
    assert guest.reply["guest"]["home"] == "unchanged"
    assert shadow_expiry(guest.name) == long.expires_at // DAY + 1

    assert "stays open" in authtok("revoke", long.session_id).stdout
    assert shadow_expiry(guest.name) == short.expires_at // DAY + 1
    assert guest.run(short.token, "id -Gn").split() == [guest.name, "users"]

    assert authtok_json("revoke", short.session_id)["guest"]["state"] == "closed"
    guest.assert_closed()


def test_a_token_that_is_used_up_keeps_it_open_even_through_a_clean_up(guest, account):
    with daemon.configured("[cleanup]\nkeep_sessions = 0\ninterval = 1s\n"):
        issued, ordinary = guest.issue("--uses", 1), issue(account, "ssh", "--uses", 1)
        assert pam_stack.authenticates("sshd", guest, issued.token)
        assert pam_stack.authenticates("sshd", account, ordinary.token)
        wait_until(lambda: authtok("revoke", ordinary.session_id, check=False).returncode != 0,
                   "the clean-up")

        daemon.restart()
        assert guest.state() == "open" and guest.home.exists()
        assert authtok_json("revoke", issued.session_id)["guest"]["state"] == "closed"


def test_a_rotating_token_needs_a_deadline_and_its_reuse_closes_the_account(guest):
    assert "needs --ttl" in authtok("issue", guest.name, "--guest", "--kind", "refresh", check=False).stderr
    assert not guest.exists()
    with daemon.configured("[tokens]\nrefresh_grace = 0\n"):
        issued = guest.issue("--kind", "refresh", "--ttl", "30d")
        assert shadow_expiry(guest.name) in [int(time.time() + seconds) // DAY + 31 for seconds in (-60, 0)]
        guest.run(issued.token, "true")
        assert plain(guest, issued.token, "true").returncode == 255
        guest.wait_for_closing()


def test_keep_home_brings_the_last_home_back_and_says_what_that_risks(guest):
    assert "no archived home" in authtok("issue", guest.name, "--guest", "--keep-home").stderr
    guest.plant(guest.issue().token)
    guest.revoke()

    result = authtok("issue", guest.name, "--guest", "--keep-home")
    assert "works again, such as SSH keys" in result.stderr
    assert (guest.home / "notes").exists() and guest.archives() == []
    assert "key" in guest.planted() and not guest.planted() & {"crontab", "at", "linger"}

    guest.revoke()
    guest.issue()
    guest.revoke()
    assert [Path(archive["home"], "notes").exists() for archive in guest.archives()] == [True, False]


def test_issuing_to_a_guest_opens_the_account_even_without_the_flag(guest):
    guest.issue()
    guest.revoke()
    assert guest.run(issue(guest, "ssh").token, "id -un") == f"{guest.name}\n"
    authtok("user", "disable", guest.name)
    guest.assert_closed()
    assert "is disabled" in authtok("issue", guest.name, "--guest", check=False).stderr
    guest.assert_closed()


def test_keep_running_is_refused_for_the_last_session(guest):
    with connect(guest, guest.issue().token) as connection:
        result = guest.revoke("--keep-running", check=False)
        assert result.returncode == 2 and "nothing was revoked" in result.stderr
        assert connection.is_open() and guest.state() == "open"


def test_a_login_that_was_held_up_past_the_deadline_gets_no_shell(guest):
    issued = guest.issue("--ttl", "4s")
    with logins.gate("sshd", "common-account") as gate:
        ssh = start_plain(guest, issued.token, "echo inside")
        gate.wait_for_login()
        guest.wait_for_closing()
        gate.open()
        assert "inside" not in finish(ssh).stdout


def test_list_show_status_and_metrics_say_who_is_open_and_who_is_closed(account):
    staying, leaving = Guest("aaa-staying"), Guest("aaa-leaving")
    issued, _, _ = staying.issue("--group", "users"), leaving.issue(), issue(account, "ssh")
    leaving.revoke()

    users = {user["name"]: user.get("guest") for user in authtok_json("user", "list")}
    assert users[staying.name] == {"name": staying.name, "uid": staying.uid, "state": "open",
                                   "groups": ["users"], "until": issued.expires_at}
    assert (users[leaving.name]["state"], users[account.name]) == ("closed", None)
    rows = {line.split()[0]: line.split()[-1] for line in authtok("user", "list").stdout.splitlines()}
    assert (rows["NAME"], rows[staying.name], rows[leaving.name]) == ("GUEST", "open", "closed")
    assert "Guest: open" in authtok("user", "show", staying.name).stdout
    assert "Guest: closed" in authtok("user", "show", leaving.name).stdout

    status = authtok_json("status")
    assert f"{staying.name} (open)" in authtok("status").stdout
    assert {leaving.name: "closed"}.items() <= {row["name"]: row["state"] for row in status["guests"]}.items()
    assert f"authtok_open_guests {status['open_guests']}\n" in authtok("metrics").stdout


def test_user_remove_deletes_the_account_but_not_its_archive_and_the_uid_is_never_used_again(guest):
    guest.plant(guest.issue().token)
    uid = guest.uid
    assert f"account {guest.name} is gone" in authtok("user", "remove", guest.name).stdout

    assert not guest.exists() and run("getent", "group", guest.name, check=False).returncode == 2
    assert run("pgrep", "--uid", uid, "sleep", check=False).returncode == 1
    assert guest.steps("remove-guest")[0] == "delete-account"
    guest.issue("--keep-home")
    assert guest.uid > uid and not (guest.home / "notes").exists()
    guest.revoke()
    assert [(archive["uid"], Path(archive["home"], "notes").exists()) for archive in guest.archives()] == [
        (uid, True), (guest.uid, False)]


def test_a_restore_closes_every_guest_and_gives_no_uid_again(tmp_path):
    before, after, next_one = Guest(), Guest(), Guest()
    before.issue()
    authtok("backup", tmp_path / "backup")
    after.issue()
    uid = after.uid
    authtok("restore", tmp_path / "backup")
    for guest in before, after:
        guest.wait_for_closing()
        guest.assert_closed()

    # The store no longer has a user for it.
    authtok("user", "remove", after.name)
    assert not after.exists()
    next_one.issue()
    assert next_one.uid > uid


def test_an_archive_is_deleted_only_on_request_or_by_age(guest):
    for _ in range(2):
        guest.plant(guest.issue().token)
        guest.revoke()
    first, second = guest.archives()
    daemon.restart()

    assert authtok("archive", "remove", "../accounts/" + guest.name, check=False).returncode == 1
    authtok("archive", "remove", first["id"])
    assert not os.path.exists(first["home"]) and not os.path.exists(first["jobs"])
    assert guest.archives() == [second] and os.path.exists(second["home"])

    with daemon.configured("[guests]\nkeep_archives = 1h\n"):
        daemon.restart()
        time.sleep(1.5)
        assert guest.archives() == [second]
    with daemon.configured("[guests]\nkeep_archives = 1s\n[cleanup]\nblacklist_interval = 1s\n"):
        wait_until(lambda: authtok_json("archive", "list") == [], "the archives to go")
        assert not os.path.exists(second["home"])
        entries = authtok_json("audit", "--user", guest.name, "--event", "remove-archive")
    details = [entry["detail"] for entry in entries]
    assert details == [f"{first['id']}, on request", f"{second['id']}, by keep_archives"]


def test_the_range_the_home_and_the_shell_are_as_configured(guest):
    base = scratch_folder()
    run("useradd", "--uid", 50000, "--no-user-group", "squatter")
    run("groupadd", "--gid", 50001, "squatters")
    with daemon.configured(f"[guests]\nuid_min = 50000\nuid_max = 50002\nhome_base = {base}\n"
                           "login_shell = /bin/sh\n"):
        seen = guest.run(guest.issue().token, "echo $(id -u) $PWD $SHELL")
        assert seen == f"50002 {base}/{guest.name} /bin/sh\n"
        assert "raise uid_max" in authtok("issue", Guest().name, "--guest", check=False).stderr
    guest.revoke()
    assert guest.archives()[0]["home"] == f"{base}/.authtok-archive/{guest.name}.1"


@pytest.mark.parametrize("same_guest", [False, True])
def test_issuing_and_revoking_at_once_leaves_each_guest_as_its_sessions_say(same_guest):
    guests = [Guest()] * 6 if same_guest else [Guest() for _ in range(6)]

    def visit(guest):
        for _ in range(2):
            authtok("revoke", authtok_json("issue", guest.name, "--guest")["session_id"])
        return authtok_json("issue", guest.name, "--guest")["token"]

    tokens = concurrently(visit, guests)
    assert len({guest.uid for guest in guests}) == len(set(guests))
    for guest, token in zip(guests, tokens):
        assert guest.run(token, "echo $PWD") == f"{guest.home}\n"
    concurrently(Guest.revoke, set(guests))
    for guest in guests:
        guest.assert_closed()
