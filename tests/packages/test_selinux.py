"""The SELinux module, linked into Debian's reference policy. Nothing here is enforced."""

from pathlib import Path

import pytest
import setools
from drivers.processes import run
from support import rpm

# The scriptlets use the store that Fedora's policy has.
STORE = Path("/etc/selinux/targeted")


@pytest.fixture(scope="module")
def policy():
    for folder in ("/etc/selinux", "/var/lib/selinux"):
        run("cp", "--archive", f"{folder}/default", f"{folder}/targeted")
    rpm.rpm("--install", rpm.SELINUX)
    whole = setools.SELinuxPolicy(str(max(STORE.glob("policy/policy.*"))))
    # A query reads every rule, so those about our types are picked out once.
    ours = {name for name in map(str, whole.types()) if name.startswith("authtok")}
    ours |= {str(attribute) for name in ours for attribute in whole.lookup_type(name).attributes()}
    return [rule for rule in whole.terules() if rule.ruletype == setools.TERuletype.allow
            and (str(rule.source) in ours or str(rule.target) in ours)]


def allowed(policy, source, target, kind):
    def names(name):
        found = policy[0].policy.lookup_type(name)
        return {str(found), *map(str, found.attributes())}

    sources, targets = names(source), names(target)
    return {permission for rule in policy
            if str(rule.tclass) == kind and str(rule.source) in sources and str(rule.target) in targets
            for permission in rule.perms}


@pytest.mark.parametrize("path, label", [
    ("/usr/sbin/authtokd", "authtokd_exec_t"),
    ("/usr/libexec/authtok/authtok-relay", "authtok_relay_exec_t"),
    ("/usr/libexec/authtok/authtok-guest", "authtok_guest_exec_t"),
    ("/var/lib/authtok-guests/accounts/bob", "authtok_guests_t"),
    ("/etc/authtok/authtokd.conf", "authtok_conf_t"),
    ("/var/lib/authtok/keys.json", "authtok_var_lib_t"),
    ("/var/lib/authtok-deleted/alice", "authtok_deleted_t"),
    ("/run/authtok/pam.sock", "authtok_socket_t"),
    ("/run/authtokd/login", "authtok_runtime_t"),
    ("/usr/lib/systemd/system/authtok-drop-sudo@.service", "authtok_unit_t"),
])
def test_our_files_get_our_labels(policy, path, label):
    contexts = STORE / "contexts/files/file_contexts"
    assert f":{label}:" in run("matchpathcon", "-f", contexts, "-m", "file", path).stdout


@pytest.mark.parametrize("host", ["sshd_t", "local_login_t", "xdm_t", "staff_sudo_t", "policykit_auth_t",
                                  "user_t", "unconfined_t"])
def test_a_host_of_the_module_may_connect(policy, host):
    assert "write" in allowed(policy, host, "authtok_socket_t", "sock_file")
    assert "connectto" in allowed(policy, host, "authtokd_t", "unix_stream_socket")


@pytest.mark.parametrize("target", ["sshd_t", "local_login_t", "crack_db_t", "systemd_sessions_runtime_t",
                                    "authtok_deleted_t", "authtok_guests_t"])
def test_the_daemon_may_read_what_it_needs(policy, target):
    assert "read" in allowed(policy, "authtokd_t", target, "file")


@pytest.mark.parametrize("peer", ["systemd_logind_t", "init_t", "policykit_t", "user_t"])
def test_the_daemon_and_its_peers_may_talk_on_the_bus(policy, peer):
    assert "send_msg" in allowed(policy, "authtokd_t", peer, "dbus")
    assert "send_msg" in allowed(policy, peer, "authtokd_t", "dbus")


def test_only_the_daemon_reads_the_store_and_it_cannot_read_shadow(policy):
    assert {"read", "write", "map"} <= allowed(policy, "authtokd_t", "authtok_var_lib_t", "file")
    assert "read" not in allowed(policy, "sshd_t", "authtok_var_lib_t", "file")
    assert "read" not in allowed(policy, "authtok_relay_t", "authtok_var_lib_t", "file")
    assert "read" not in allowed(policy, "user_t", "authtok_var_lib_t", "file")
    assert "read" not in allowed(policy, "authtokd_t", "shadow_t", "file")


def test_the_guest_helper_writes_its_registry_and_the_daemon_only_reads_it(policy):
    assert "connectto" in allowed(policy, "authtokd_t", "authtok_guest_t", "unix_stream_socket")
    assert {"create", "write", "rename"} <= allowed(policy, "authtok_guest_t", "authtok_guests_t", "file")
    assert allowed(policy, "authtokd_t", "authtok_guests_t", "file") & {"read", "write"} == {"read"}
    assert "read" not in allowed(policy, "user_t", "authtok_guests_t", "file")
    for tool in "useradd_t", "groupadd_t":
        assert "transition" in allowed(policy, "authtok_guest_t", tool, "process")
    assert "sigkill" in allowed(policy, "authtok_guest_t", "user_t", "process")
    assert "rename" in allowed(policy, "authtok_guest_t", "user_home_dir_t", "dir")


def test_erasing_the_package_takes_the_module_out(policy):
    def modules():
        return run("semodule", "--store", "targeted", "--list-modules").stdout.split()

    assert "authtok" in modules()
    rpm.rpm("--erase", "authtok-selinux")
    assert "authtok" not in modules()
