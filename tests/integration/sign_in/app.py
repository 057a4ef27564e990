"""The Auth interface, as an application calls it through jeepney."""

import json

from jeepney import DBusAddress, HeaderFields, MessageType, new_method_call

from harness.bus import NAME, PATH, BusError, to_variant, without_variants
from harness.programs import PATIENCE

AUTH = f"{NAME}.Auth"
PASSWORD = "tundra-Mosaic-47-quill"
WRONG = "tundra-Mosaic-48-quill"
NEW_PASSWORD = "ember&Lattice-92-fjord"


def short_name(error):
    return error.removeprefix("org.authtok.Error.")


def outcome(function, *arguments, **options):
    """Gives "ok", or the last word of the error's name."""
    try:
        function(*arguments, **options)
    except BusError as error:
        return short_name(error.name)
    return "ok"


class App:
    def __init__(self, client):
        self.client = client

    def register(self, email, password=PASSWORD, **options):
        return self.client.auth("Register", email, password, **options)

    def login(self, name="alice", password=PASSWORD, **options):
        return self.client.auth("Login", name, password, **options)

    def refresh(self, token, **options):
        return self.client.auth("Refresh", token, **options)

    def verify(self, token, **options):
        return self.client.auth("Verify", token, **options)

    def jwks(self):
        return json.loads(self.client.auth("GetJwks"))

    def logout(self, token):
        return self.client.call(AUTH, "Logout", "s", token)

    def me(self, token):
        return self.client.call(AUTH, "Me", "s", token)

    def change_password(self, token, current=PASSWORD, new=NEW_PASSWORD):
        return self.client.call(AUTH, "ChangePassword", "sss", token, current, new)

    def change_email(self, token, email, password=PASSWORD, **options):
        return self.client.auth("ChangeEmail", token, password, email, **options)

    def delete_user(self, token, password=PASSWORD, **options):
        return self.client.auth("DeleteUser", token, password, **options)

    def begin_totp(self, token, password=PASSWORD, **options):
        return self.client.auth("BeginTotp", token, password, **options)

    def confirm_totp(self, token, code):
        return self.client.auth("ConfirmTotp", token, code)["recovery_codes"]

    def disable_totp(self, token, code):
        return self.client.auth("DisableTotp", token, code)

    def sessions(self, token):
        return self.client.call(AUTH, "ListSessions", "s", token)

    def revoke_session(self, token, session_id):
        return self.client.call(AUTH, "RevokeSession", "ss", token, session_id)

    def revoke_sessions(self, token, keep_current):
        return self.client.call(AUTH, "RevokeSessions", "sb", token, keep_current)

    def request_reset(self, email):
        return self.client.call(AUTH, "RequestPasswordReset", "s", email)

    def reset(self, code, new=NEW_PASSWORD):
        return self.client.call(AUTH, "ResetPassword", "ss", code, new)

    def request_verification(self, email):
        return self.client.auth("RequestEmailVerification", email)

    def verify_email(self, code, **options):
        return self.client.auth("VerifyEmail", code, **options)

    def pay(self, stamp):
        return self.client.call(AUTH, "PayChallenge", "s", stamp)

    def is_live(self, grant):
        """Whether the tokens of a grant verify. They must agree."""
        outcomes = {outcome(self.verify, grant[key]) for key in ("access_token", "refresh_token", "token")
                    if key in grant}
        assert outcomes in ({"ok"}, {"InvalidToken"})
        return outcomes == {"ok"}

    def send(self, method, *strings, **options):
        """Starts a call, for receive() to finish."""
        options = {key: to_variant(value) for key, value in options.items()}
        self.client.connection.send(new_method_call(DBusAddress(PATH, NAME, AUTH), method,
                                                    "s" * len(strings) + "a{sv}", (*strings, options)))

    def send_plain(self, method, *strings):
        self.client.connection.send(new_method_call(DBusAddress(PATH, NAME, AUTH), method, "s" * len(strings),
                                                    strings))

    def receive(self):
        """Gives the next reply, as its outcome and its result."""
        while True:
            message = self.client.connection.receive(timeout=PATIENCE)
            if message.header.message_type == MessageType.error:
                return short_name(message.header.fields[HeaderFields.error_name]), message.body[0]
            if message.header.message_type == MessageType.method_return:
                return "ok", without_variants(message.body[0]) if message.body else None
