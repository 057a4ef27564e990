"""Runs "authtok user import" on a text, and looks at what it stored."""

from pathlib import Path

from peers.libcrypt import crypt

from .app import PASSWORD

EXPORTS = Path(__file__).with_name("exports")
BCRYPT = crypt(PASSWORD, "$2b$04$abcdefghijklmnopqrstuu")


class Importer:
    def __init__(self, service, cli):
        self.service, self.cli = service, cli

    def run(self, text, *options, status=0):
        return self.cli("user", "import", "-", *options, stdin=text, status=status)

    def report(self, text, *options, status=0):
        return self.cli.json("user", "import", "-", *options, stdin=text, status=status)

    def refusal(self, text, *options):
        return self.run(text, *options, status=1).stderr

    def faults(self, text, *options):
        return {fault["line"]: fault["error"] for fault in self.report(text, *options, status=1)["faults"]}

    def stored(self, column):
        """By name, for the users that were imported."""
        return dict(self.service.daemon.sql(f"SELECT name, {column} FROM users WHERE import_id != 0"
                                            " AND import_id NOT IN (SELECT id FROM imports)"))

    def take(self, column, text, *options):
        """Imports the text, and removes its users again."""
        self.run(text, *options)
        stored = self.stored(column)
        for name in stored:
            self.service.admin("RemoveUser", name)
        return stored
