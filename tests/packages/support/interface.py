"""What a program may name: bus members and options, programs, commands, flags, keys and module options.

Each kind has two functions. list_*() asks an installed release what it has, and may rely on that release's
messages and manual. has_*() tries one of those on whatever is installed, and relies on behaviour alone."""

import functools
import os
import re
import tempfile
from pathlib import Path
from xml.etree import ElementTree

from drivers import relay
from drivers.files import temporary_file
from drivers.processes import run
from drivers.sign_in import NAME

from . import bus, deb

UNKNOWN = "no_such_thing"


def list_bus_members(release=None):
    """Each is its name, its sort, and the signatures that go in and that come out."""
    found = []
    for interface in ElementTree.fromstring(bus.introspect()).iter("interface"):
        if interface.get("name").startswith(f"{NAME}."):
            found += [(f"{interface.get('name').removeprefix(f'{NAME}.')}.{member.get('name')}", member.tag,
                       tuple(arg.get("type") for arg in member if arg.get("direction") == "in"),
                       tuple(arg.get("type") for arg in member if arg.get("direction") != "in"))
                      for member in interface]
    return found


def has_bus_member(*member):
    return member in list_bus_members()


def _refusal_of(method, signatures, position, options):
    """What the method says of an unknown option that comes after these. So it is never carried out."""
    blanks = {"s": "x", "b": False, "x": 1, "a{sv}": {}, "aa{sv}": [{}]}
    arguments = [blanks[signature] for signature in signatures]
    options = {**options, UNKNOWN: "x"}
    arguments[position] = options if signatures[position] == "a{sv}" else [options]
    try:
        bus.call(method, *arguments)
    except bus.Refused as refusal:
        return refusal.data[0]
    raise AssertionError(f"{method} took an unknown option")


def list_bus_options(release):
    """An option is listed once for each type of value that it takes."""
    found = []
    for method, _, signatures, _ in list_bus_members():
        for position in (index for index, signature in enumerate(signatures) if "{sv}" in signature):
            names = _refusal_of(method, signatures, position, {}).split("this method takes: ")[1]
            for name in names.split() if names != "none" else []:
                tries = [(name, value, method, signatures, position) for value in ("x", ["x"], True, 1)]
                taken = [option for option in tries if has_bus_option(*option)]
                assert taken, f"{method} takes no value for {name}"
                found += taken
    return found


def has_bus_option(name, value, *place):
    """The refusal names the first option that is wrong."""
    return UNKNOWN in _refusal_of(*place, {name: value})


def list_programs(release):
    return [(path,) for package in release.debs() for path in deb.files(package)
            if re.match("/usr/s?bin/", path)]


def has_program(path):
    return os.access(path, os.X_OK)


def _takes(command, *options):
    return run(*command.split(), *options, "--help", check=False).returncode == 0


def list_commands(release):
    names = re.findall(r"(?m)^ +([a-z-]+(?: [a-z-]+)?)  +\S", run("authtok", "--help").stdout)
    return [(f"authtok {name}",) for name in names]


def has_command(command):
    return _takes(command)


def list_flags(release):
    """Each is its name, a value that it takes or None, and its command."""
    found = []
    for command, in [*list_commands(release), ("authtokd",)]:
        text = re.sub(r"(?m)^( +--[a-z-]+), ", r"\1\n ", run(*command.split(), "--help").stdout)
        for flag, value_name in re.findall(r"(?m)^ +(--[a-z-]+)( [A-Z]+\b)?", text):
            values = (value for value in ("1h", "1") if has_flag(flag, value, command))
            found.append((flag, next(values) if value_name else None, command))
    return found


def has_flag(flag, value, command):
    if value:
        return _takes(command, f"{flag}={value}")
    return _takes(command, flag) and not _takes(command, f"{flag}=1")


@functools.cache
def _secret_file():
    path = Path(tempfile.mkdtemp(), "secret")
    path.write_text(os.urandom(32).hex())
    return path


def _check_config(key, value, section):
    # Keys that others need beside them. They also stand in for an empty default.
    keys = {"provider NAME": {"issuer": "https://example.org", "client_id": "authtok"},
            "keys": {"hs256_secret_file": _secret_file()}}.get(section, {})
    with tempfile.NamedTemporaryFile("w") as file:
        print(relay.section(section, {**keys, key: value or keys.get(key, "")}), file=file, flush=True)
        return run("authtokd", "--check-config", "--config", file.name, check=False)


def list_config_keys(release):
    """A key is listed with its default, and with each word if it is a choice."""
    found = []
    for section, text in re.findall(r"(?ms)^# \[(.*?)\]$(.*?)(?=^# )", release.manual("authtokd.conf.5")):
        for key, default in re.findall(r"(?m)(?:^|(?<=, ))\*?(\w+)\*? = ?(.*?)(?=, \*|\+\+$|$)",
                                       re.sub(r"(?m)^\t.*", "", text)):
            refusal = _check_config(key, "?", section).stderr
            choices = re.search(r"allowed: one (?:or more )?of: (.*)", refusal)
            found += [(key, value, section) for value in {default, *(choices[1].split() if choices else [])}]
    return found


def has_config_key(key, value, section):
    return _check_config(key, value, section).returncode == 0


def list_module_options(release):
    synopsis = re.search(r"(?m)^\*pam_authtok\.so\* .*", release.manual("pam_authtok.8"))[0]
    return [(f"{name}x" if name.endswith("=") else name,) for name in re.findall(r"\[\*(\w+=?)\*", synopsis)]


def has_module_option(option):
    """The module goes on past an option that it does not know, and logs it as an error."""
    with temporary_file("/etc/pam.d/runuser", "auth sufficient pam_rootok.so\n"
                                              "session required pam_permit.so\n"
                                              f"session required pam_authtok.so {option}\n"):
        process = run("sh", "-c", "echo $$; exec runuser -u nobody true").stdout.strip()
    run("journalctl", "--sync")
    errors = run("journalctl", "--output=cat", "--priority=warning", f"_PID={process}").stdout
    return option.partition("=")[0] not in errors


KINDS = {
    "bus members": (list_bus_members, has_bus_member),
    "bus options": (list_bus_options, has_bus_option),
    "programs": (list_programs, has_program),
    "commands": (list_commands, has_command),
    "flags": (list_flags, has_flag),
    "configuration keys": (list_config_keys, has_config_key),
    "module options": (list_module_options, has_module_option),
}


def listed(release):
    return {kind: list_them(release) for kind, (list_them, _) in KINDS.items()}


def missing(kind, lists):
    return [entry for entry in lists[kind] if not KINDS[kind][1](*entry)]
