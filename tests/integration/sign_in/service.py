"""The daemon, as its administrator sets it up and looks into it."""

from jeepney.bus_messages import message_bus

from harness.programs import PATIENCE

from .app import PASSWORD, App

NOTES = 61010  # The uid of an application.
MINUTE, HOUR, DAY = 60, 3600, 86400

CHEAP_HASH = {"hash_memory_mib": 1, "hash_passes": 1}
DEFAULT_HASH = dict.fromkeys(CHEAP_HASH)


class Service:
    def __init__(self, daemon, bus):
        self.daemon, self.bus = daemon, bus
        self.admin, self.issue = daemon.admin, daemon.issue

    def write_config(self, passwords=None, **sections):
        """Each argument is a section. Hashing is cheap unless it says otherwise, and None omits a key."""
        lines = []
        for section, keys in {"passwords": {**CHEAP_HASH, **(passwords or {})}, **sections}.items():
            lines += [f"[{section}]"]
            lines += [f"{key} = {value}" for key, value in keys.items() if value is not None]
        self.daemon.config.write_text("\n".join(lines) + "\n")

    def configure(self, **sections):
        self.write_config(**sections)
        self.daemon.restart()

    def app(self, uid=None):
        return App(self.bus.client(uid))

    def add_user(self, name, password=PASSWORD, **options):
        return self.admin("AddUser", name, email=f"{name}@example.org", password=password, **options)

    def user(self, name="alice"):
        return self.admin("GetUser", name)

    def user_names(self):
        return {user["name"] for user in self.admin("ListUsers")}

    def session(self, grant):
        session, = (session for session in self.admin("ListSessions", all_users=True)
                    if session["session_id"] == grant["session_id"])
        return session

    def reason(self):
        """Why the latest request was refused."""
        return self.daemon.last_audit()["reason"]

    def stored_hash(self, name="alice"):
        return self.daemon.sql(f"SELECT password_hash FROM users WHERE name = '{name}'")[0][0]

    def skip(self, seconds):
        """Restarts the daemon so much later, by the clock that it keeps for tokens and lockouts."""
        self.daemon.stop()
        self.daemon.sql(f"UPDATE clock SET steady = steady + {seconds * 1_000_000}")
        self.daemon.start()

    def at_once(self, calls):
        """Takes an app, a method and its strings for each call. All are under way before any is read."""
        calls = list(calls)
        apps = {app.client: app for app, *_ in calls}.values()
        with self.daemon.frozen():
            for app, *call in calls:
                app.send(*call)
            # The bus keeps each connection's order, so by its answer it has passed on all that came before.
            for app in apps:
                app.client.connection.send_and_get_reply(message_bus.GetId(), timeout=PATIENCE)
        return [app.receive() for app, *_ in calls]
