"""PAM stacks other than the stock one, for the length of a test."""

from contextlib import contextmanager
from pathlib import Path

from .files import temporary_file
from .processes import run

TOKEN_ONLY = "auth requisite pam_authtok.so\nauth required pam_permit.so\n"


def service(name, text):
    return temporary_file(Path("/etc/pam.d", name), text)


def token_only(name):
    """Gives an existing service the token-only stack in place of the common one."""
    stock = Path("/etc/pam.d", name).read_text()
    assert "@include common-auth\n" in stock
    return service(name, stock.replace("@include common-auth\n", TOKEN_ONLY))


def _update(*arguments):
    run("env", "DEBIAN_FRONTEND=noninteractive", "pam-auth-update", *arguments)


@contextmanager
def profile(name, text):
    """Has pam-auth-update merge one more profile into the common stack."""
    with temporary_file(Path("/usr/share/pam-configs", name), text):
        _update("--enable", name)
        try:
            yield
        finally:
            _update("--package", "--remove", name)


def authenticates(name, account, *answers):
    """Runs the auth stack alone, as root, answering its prompts in order."""
    result = run("pamtester", name, account.name, "authenticate", check=False,
                 stdin="".join(f"{answer}\n" for answer in answers))
    assert result.returncode == 0 or "pamtester: Authentication" in result.stderr, result
    return result.returncode == 0
