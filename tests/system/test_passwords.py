"""Unix passwords and SSH keys work as they did before authtok was installed."""

from drivers.accounts import PASSWORD
from drivers.hosts import HOSTS, ssh_with_key
from drivers.processes import concurrently


def test_only_the_right_password_opens_each_host_after_one_prompt():
    def check(host):
        account = host.new_account()
        assert host.admits(account, PASSWORD)
        assert not host.admits(account, PASSWORD + "!")

    concurrently(check, HOSTS)


def test_an_ssh_key_opens_ssh_without_a_prompt(account):
    assert ssh_with_key(account, account.authorize_ssh_key()) == account.name
