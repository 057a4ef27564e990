"""authtok(1) against the table of commands, and authtokd.conf(5) and the shipped file against the keys."""

import re

import pytest

from harness.programs import SOURCE

SHARED_FLAGS = {"--help", "--json", "--no-pager"}
FLAG = r"--[a-z][a-z-]*"


def manual(name):
    return (SOURCE / f"docs/man/{name}.scd").read_text()


@pytest.fixture
def helps(cli):
    """By command. The program prints these from its table."""
    names = re.findall(r"(?m)^  ([a-z-]+(?: [a-z-]+)?)  +\S", cli("--help").stdout)
    assert len(names) == cli("--help").stdout.count("\n  ") > 30
    return {name: cli(*name.split(), "--help").stdout for name in names}


def documented_commands():
    """An entry starts with its command at the margin, and each flag is there or heads a paragraph in it."""
    flags = {}
    commands = re.search(r"(?ms)^# TOKENS$.*?^# SCOPES$", manual("authtok.1"))[0]
    for name, head, body in re.findall(r"(?m)(?<=\n\n)\*([a-z -]+)\*(.*)\n(\t.*\n(?:\t.*\n|\n)*)", commands):
        heads = re.findall(r"(?m)^\t(\*--.*)\n\t\t", body)
        flags.setdefault(name, set()).update(re.findall(FLAG, " ".join([head, *heads])))
    return flags


def test_the_manual_has_every_command_and_flag_and_no_other(helps):
    assert documented_commands() == {name: set(re.findall(f"(?m)^  ({FLAG})", text)) - SHARED_FLAGS
                                     for name, text in helps.items()}
    assert all(f"*{flag}*" in manual("authtok.1") for flag in SHARED_FLAGS)


def test_every_help_fits_80_columns(helps, cli, unstarted_daemon):
    texts = [*helps.values(), cli("--help").stdout, unstarted_daemon.run("--help").stdout]
    assert [line for text in texts for line in text.splitlines() if len(line) > 80] == []


def defaults_in_the_tables():
    """By section and key."""
    daemon = (SOURCE / "authtokd/config/config.c").read_text()
    helpers = "".join(path.read_text() for path in SOURCE.glob("common/config/*-config.c"))
    rows = re.findall(r'\{ "(\w+)",\s+"(\w+)",\s+"([^"]*)",\s+parse_', daemon + helpers)
    assert len(rows) == len(re.findall(r"\sparse_\w+,\s+(?:FIELD|MAIL|PROVIDER)\(", daemon + helpers))
    scopes = re.findall(r'\{ "(\w+)", "([^"]*)" \}', re.search(r"(?s)built_in_scopes.*?\};", daemon)[0])
    return {**{(section, key): default for section, key, default in rows},
            **{("scopes", group): services for group, services in scopes}}


def test_the_manual_has_every_key_with_its_default_and_no_other():
    documented = {}
    for section, text in re.findall(r"(?ms)^# \[(\w+).*?\]$(.*?)(?=^# )", manual("authtokd.conf.5")):
        pattern = r"(?m)^(\w+) = (.*)" if section == "scopes" else r"(?m)^\*(\w+)\* = ?(.*?)(?:\+\+)?$"
        documented |= {(section, key): default for key, default in re.findall(pattern, text)}
    assert documented == defaults_in_the_tables()


def test_the_shipped_file_has_every_key_with_its_default_and_no_other():
    """A provider's section cannot be there until it has a name, so its keys are in examples."""
    text = (SOURCE / "packaging/authtokd.conf").read_text()
    tables = defaults_in_the_tables()
    shipped = {(section, key): default
               for section, lines in re.findall(r"(?ms)^\[(\w+)\]$(.*?)(?=^\[|\Z)", text)
               for key, default in re.findall(r"(?m)^#(\w+) = ?(.*)", lines)}
    assert shipped == {place: default for place, default in tables.items() if place[0] != "provider"}

    examples = re.search(r"(?ms)^# \[provider .*?^\[", text)[0]
    assert set(re.findall(r"(?m)^# (\w+) =", examples)) == {
        key for section, key in tables if section == "provider"}
