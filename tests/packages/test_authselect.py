"""Our authselect profile gives what the stock ones do, or says beforehand that it does not."""

import fnmatch
import re
from pathlib import Path

import pytest
from drivers import cli
from drivers.accounts import PASSWORD
from drivers.files import temporary_file
from drivers.processes import run
from drivers.ssh_client import METHODS
from support import SOURCE, fedora, rpm, stock_profiles
from support.system import password_works, ssh_admits

MANUAL = (SOURCE / "docs/packages.md").read_text()


@pytest.fixture(scope="module", autouse=True)
def installed():
    with fedora.imitated():
        rpm.install()
        run("systemctl", "start", "authtokd.socket")
        yield


def readme():
    return run("authselect", "show", "authtok").stdout


def offered():
    return set(run("authselect", "list-features", "authtok").stdout.split())


def switch():
    """Runs the command that the manual gives, and returns whether authselect agreed."""
    [command] = re.findall(r"authselect select authtok \$\(.*", readme())
    assert command in MANUAL
    return run("sh", "-c", command, check=False).returncode == 0


def written(name):
    return re.sub(r"#.*", "", Path("/etc/authselect", name).read_text())


def sources():
    lines = re.findall(r"(?m)^(\w+):(.*)", written("nsswitch.conf"))
    assert len(lines) == len(dict(lines)), "a map has two lines"
    return {(name, source) for name, rest in lines for source in rest.split() if not source.startswith("[")}


@pytest.mark.parametrize("profile", stock_profiles.FEATURES)
def test_the_switch_keeps_every_map_and_source_and_adds_none(profile):
    for features in [[], *([name] for name in offered().intersection(stock_profiles.FEATURES[profile]))]:
        fedora.select(profile, *features)
        assert switch()
        assert sources() == stock_profiles.sources(profile, *features), features


def test_a_directory_keeps_its_sudo_rules_and_subordinate_ids():
    fedora.select("sssd", "with-sudo", "with-subid", "with-mkhomedir")
    assert switch()
    assert sources() >= {("sudoers", "files"), ("sudoers", "sss"), ("subid", "sss")}


def test_both_kinds_of_multicast_dns_share_one_source():
    fedora.select("authtok", "with-mdns4", "with-mdns6")
    assert sources() - stock_profiles.sources("local") == {("hosts", "mdns_minimal")}


@pytest.mark.parametrize("feature, word", stock_profiles.PAM_WORDS.items())
def test_a_feature_changes_the_stack_as_the_stock_one_does(feature, word):
    fedora.select("authtok", "with-sssd")
    before = word in written("system-auth").split()
    fedora.select("authtok", "with-sssd", feature)
    assert (word in written("system-auth").split()) != before


def test_a_feature_that_is_lacking_stops_the_switch():
    fedora.select("sssd", "with-sudo", "with-smartcard")
    assert not switch()
    assert fedora.current() == ["sssd", "with-sudo", "with-smartcard"]
    fedora.select("sssd", "with-sudo")
    assert switch()


@pytest.mark.parametrize("read", [lambda: readme().partition("AVAILABLE OPTIONAL")[0], lambda: MANUAL,
                                  lambda: rpm.query(rpm.SERVER, "--info")], ids=["README", "manual", "rpm"])
def test_all_that_is_lacking_is_named_beforehand(read):
    text = " ".join(read().split())
    named = re.findall(r"with(?:out)?-[\w*-]+", text)
    lacking = {name for names in stock_profiles.FEATURES.values() for name in names} - offered()
    assert lacking
    assert {name for name in lacking if not any(fnmatch.fnmatch(name, word) for word in named)} == set()
    assert "administrators lose sudo" in text and '"last login"' in text


def test_every_feature_that_is_offered_is_described():
    described = " ".join(re.findall(r"(?m)^(with.*)::$", readme())).replace(",", "").split()
    assert set(described) == offered()


def test_the_requirements_warn_whoever_leaves_out_sudo():
    def requirements(*features):
        return run("authselect", "requirements", "authtok", *features).stdout

    assert "lose sudo" in requirements("with-sssd")
    assert "lose sudo" not in requirements("with-sssd", "with-sudo")


@pytest.mark.parametrize("method, kind", [*((method, "login") for method in METHODS),
                                          ("password", "access"), ("keyboard-interactive", "refresh")])
def test_an_account_that_faillock_has_locked_takes_a_good_token(account, method, kind):
    fedora.select("authtok", "with-faillock")
    token = cli.issue(account, "ssh", "--kind", kind).token
    assert password_works(account)

    with temporary_file("/etc/security/faillock.conf", "deny = 1\n"):
        assert not ssh_admits(account, "wrong password", method)
        assert not ssh_admits(account, PASSWORD, method)
        assert ssh_admits(account, token, method)
        assert password_works(account), "the token did not end the lock"
