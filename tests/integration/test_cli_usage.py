"""What all commands share: help, usage errors and exit statuses."""

import re
import subprocess

import pytest

COMMANDS = {
    "issue": ["--for", "--ttl", "--uses", "--from", "--label", "--kind"],
    "verify": ["--audience"],
    "sessions": ["--user", "--all-users"],
    "revoke": ["--user", "--all", "--keep-current", "--token-stdin"],
    "user add": ["--email", "--role", "--no-login"],
    "user list": [], "user show": [], "user disable": [], "user enable": [], "user remove": [],
    "audit": ["--user", "--limit"],
}


@pytest.mark.parametrize("command", COMMANDS)
def test_help_needs_no_daemon_and_names_every_flag(cli, command):
    assert f"  {command}  " in cli("--help").stdout
    text = cli(*command.split(), "--help").stdout
    assert text.startswith(f"Usage: authtok {command}")
    assert set(re.findall(r"^ +(--[a-z-]+)", text, re.M)) >= {*COMMANDS[command], "--json", "--help"}


@pytest.mark.parametrize("words", ["", "issue", "user", "user add", "ssh"])
def test_help_with_a_command_is_that_commands_help(cli, words):
    assert cli("help", *words.split()).stdout == cli(*words.split(), "--help").stdout


def test_the_list_of_commands_is_by_task_with_the_everyday_ones_first(cli):
    groups = cli("--help").stdout.split("\n\n")[1:-1]
    assert len(groups) > 3 and groups[0].splitlines()[1].split()[0] == "issue"
    for group in groups:
        example = group.splitlines()[-1].removeprefix("Example: authtok ").split()
        assert f"  {example[0]} " in group
        cli(*example, "--help")


def test_no_pager_is_taken_anywhere_and_spoils_no_abbreviation(cli, daemon):
    assert cli("--no-pager", "--json", "user", "list", "--no-pager").stdout == "[]\n"
    cli("user", "add", "app", "--no-pager", "--no")
    assert "uid" not in cli.json("user", "show", "app")


def test_adding_a_user_names_the_way_on(cli, daemon):
    assert "--no-login" in cli("user", "add", "nobody-here", status=1).stderr
    assert "--no-login" not in cli("issue", "nobody-here", status=1).stderr
    cli("user", "add", "nobody-here", "--no-login")
    assert "authtok user set" in cli("user", "add", "nobody-here", "--no-login", status=1).stderr


def test_both_programs_give_the_same_version(cli, unstarted_daemon):
    version = re.fullmatch(r"authtok (\d+\.\d+\.\d+)\n", cli("--version").stdout)[1]
    assert unstarted_daemon.run("--version").stdout == f"authtokd {version}\n"


@pytest.mark.parametrize("wrong, right, message", [
    ("", "sessions", "Usage:"),
    ("sesions", "sessions", 'unknown command "sesions"'),
    ("user", "user list", "user list"),
    ("user lst", "user list", 'unknown command "user lst"'),
    ("stauts", "status", 'did you mean "authtok status"?'),
    ("help stauts", "help status", 'did you mean "authtok status"?'),
    ("user lsit", "user list", 'did you mean "authtok user list"?'),
    ("users list", "user list", 'did you mean "authtok user list"?'),
    ("users", "user --help", 'did you mean "authtok user"?'),
    ("rotate", "keys rotate", 'did you mean "authtok keys rotate"?'),
    ("xyzzy", "status", 'see "authtok --help"'),
    ("user xyzzy", "user list", 'see "authtok user --help"'),
    ("issue alice --lable=x", "issue alice --label=x", "unknown option --lable: did you mean --label?"),
    ("ssh --svae host", "ssh --help", "did you mean --save?"),
    ("sessions alice", "sessions --all-users", "authtok sessions --user NAME"),
    ("audit alice", "audit --user alice", "authtok audit --user NAME"),
    ("revoke alice", "revoke --all", "authtok revoke --user NAME"),
    ("issue", "issue alice", "needs USER"),
    ("issue alice bob", "issue alice", "too many arguments"),
    ("issue alice -x", "issue alice", "unknown option -x"),
    ("issue alice --ttl", "issue alice --ttl 1h", "--ttl needs a value"),
    ("issue alice --ttl soon", "issue alice --ttl 1h", "not a duration"),
    ("issue alice --ttl 0", "issue alice --ttl 1", "not a duration"),
    ("issue alice --ttl 1h --ttl 2h", "issue alice --ttl 2h", "given twice"),
    ("issue alice --uses 0", "issue alice --uses 1", "not a whole number"),
    ("issue alice --kind magic", "issue alice --kind login", "not a kind of token"),
    ("issue alice --from 192.0.2.7/24", "issue alice --from 192.0.2.0/24", "did you mean 192.0.2.0/24"),
    ("issue alice --for=", "issue alice --for=ssh", "the scope is empty"),
    ("issue alice --from=", "issue alice --from=::1", "is empty"),
    ("sessions --json=1", "sessions --json", "takes no value"),
    ("sessions --user alice --all-users", "sessions --all-users", "either"),
    ("revoke", "revoke --all", "give one of"),
    ("revoke --user=", "revoke --all", "give one of"),
    ("revoke --all --user alice", "revoke --all", "give one of"),
    ("revoke --user alice --keep-current", "revoke --all --keep-current", "goes with --all"),
    ("user add bob --email bob", "user add bob --email bob@example.org", "not an email address"),
])
def test_a_usage_error_exits_2_and_says_what_is_wrong(cli, daemon, wrong, right, message):
    result = cli(*wrong.split(), status=2)
    assert message in result.stderr and result.stdout == ""
    cli(*right.split())


def test_a_token_given_as_an_argument_is_not_echoed(cli, daemon):
    token = daemon.issue()["token"]
    for arguments in (["verify", token], ["verify", f"--token={token}"], ["revoke", token],
                      ["sessions", token], [token], ["user", token], ["help", token]):
        assert token not in cli(*arguments, status=2).stderr
    cli("verify", stdin=token)


def test_an_argument_must_be_utf8(cli, daemon):
    assert "UTF-8" in cli("issue", "alice", "--label", "é".encode("latin-1"), status=2).stderr
    assert "UTF-8" in cli("user", "add", "--no-login", "é".encode("latin-1"), status=2).stderr
    cli("issue", "alice", "--label", "é")
    cli("user", "add", "--no-login", "é")


def test_without_the_daemon_or_the_bus_it_exits_3(cli, daemon, bus):
    cli("sessions")
    daemon.stop()
    assert "systemctl status authtokd" in cli("sessions", status=3).stderr
    bus.stop()
    assert "system bus" in cli("sessions", status=3).stderr


def test_json_may_come_before_the_command(cli, daemon):
    assert cli("--json", "user", "list").stdout == "[]\n"


@pytest.mark.parametrize("target, status", [("/dev/null", 0), ("/dev/full", 1)])
def test_a_token_that_cannot_be_printed_is_a_failure(cli, daemon, target, status):
    with open(target, "w") as output:
        result = subprocess.run([cli.program, "issue", "alice"], env=cli.environment, stdout=output)
    assert result.returncode == status


def test_a_leading_json_never_becomes_a_value(cli, daemon):
    assert "needs a value" in cli("--json", "issue", "alice", "--label", status=2).stderr
    assert not daemon.session_ids()
