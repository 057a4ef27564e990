"""polkit's rules, and its text agent, pkttyagent."""

import re
from contextlib import contextmanager

from .files import temporary_file
from .processes import run
from .terminal import PASSWORD_PROMPT


def offered_identities(terminal):
    """Waits for the agent's first question. Maps each name it will take to its menu number, if any."""
    if terminal.expect(rf"(Choose identity[^\n]*: \Z)|{PASSWORD_PROMPT}")[1]:
        menu = re.findall(r"(?m)^ *(\d+)\. .*?([\w-]+)\)?$", terminal.screen)
        return {name: number for number, name in menu}
    return {re.search(r"(?m)Authenticating as: .*?([\w-]+)\)?$", terminal.screen)[1]: None}


def reach_prompt(terminal, account):
    """Leaves the agent asking for this account's password."""
    number = offered_identities(terminal)[account.name]
    if number:
        terminal.type(number)
        terminal.expect(PASSWORD_PROMPT)


@contextmanager
def answering(action, answer):
    def restart():
        run("systemctl", "reset-failed", "polkit.service")
        run("systemctl", "restart", "polkit.service")

    rule = f'polkit.addRule(function (action) {{ if (action.id == "{action}") return "{answer}"; }});'
    with temporary_file("/etc/polkit-1/rules.d/00-test.rules", rule):
        restart()
        yield
    restart()


def refusing(action):
    return answering(action, "no")
