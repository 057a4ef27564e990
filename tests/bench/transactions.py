"""Times whole PAM transactions, each in a fresh process that poses as sshd."""

import statistics
import tempfile
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from drivers.cli import issue
from drivers.processes import run

import measure
import programs

SERVICE = "sshd"
STAGES = ("auth", "account", "session")
STEPS = ("start", "auth", "account", "setcred", "open", "close", "end")


class Seconds(float):
    """Those of a whole transaction, which knows those of its steps."""

    def __new__(cls, nanoseconds):
        whole = super().__new__(cls, sum(map(int, nanoseconds)) / 1e9)
        whole.steps = {step: int(part) / 1e9 for step, part in zip(STEPS, nanoseconds, strict=True)}
        return whole


def lines(module, control="requisite", stages=STAGES):
    return "".join(f"{stage} {control} {module}\n" for stage in stages)


@dataclass
class Stack:
    text: str
    # Is given the last word that the transaction before was told, if any.
    next_secret: Callable[[str | None], str]
    checks_secret: bool = True


def token_stack(token):
    return Stack(lines("pam_authtok.so"), lambda successor: successor or token)


def issued_stack(account, *options):
    return token_stack(issue(account, "ssh", *options).token)


def timer(stack, account):
    """Returns a function that runs one transaction, which must succeed, and gives its seconds."""
    folder = Path(tempfile.mkdtemp(dir=programs.folder()))
    # Every stack ends in pam_permit, so that no module is alone in paying for a second library.
    (folder / SERVICE).write_text(stack.text + lines("pam_permit.so", "required"))
    # Without this file, libpam logs an error in every transaction.
    (folder / "other").touch()
    command = [programs.built("pam_transaction", "-lpam"), folder, SERVICE, account.name]
    told = []

    def transact():
        secret = stack.next_secret(told[-1] if told else None)
        times, message = run(*command, stdin=secret).stdout.split("\n", 1)
        told[:] = message.split()
        return Seconds(times.split())

    if stack.checks_secret:
        assert run(*command, stdin="wrong", check=False).returncode == 1, f"checks nothing:\n{stack.text}"
    return transact


def print_steps(samples):
    measure.print_table([("median microseconds", *STEPS)] +
                        [(name, *(f"{statistics.median(each.steps[step] for each in values) * 1e6:.0f}"
                                  for step in STEPS)) for name, values in samples.items()], left={0})
