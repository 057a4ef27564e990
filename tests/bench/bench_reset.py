"""RequestPasswordReset for an address that is known, and for one that is not"""

import time
from contextlib import closing

from jeepney import DBusAddress, MessageType, new_method_call
from jeepney.io.blocking import open_dbus_connection

from drivers import daemon, relay
from drivers.accounts import Account
from drivers.sign_in import NAME, PATH, add_user
from peers import mail
from peers.certificates import Certificate

import measure

ROUNDS = 200
NO_LIMITS = "[limits]\nmail_requests = 0\nmails_per_address = 0\n"


def main():
    account = Account(password=False)
    known = f"{account.name}@example.org"
    add_user(account, "--email", known)

    with relay.readable_folder() as folder, closing(mail.MailServer(Certificate(folder))) as server, \
            daemon.configured(NO_LIMITS + relay.section("mail", server.settings(folder / "smtp"))), \
            open_dbus_connection("SYSTEM") as bus:
        (folder / "smtp").write_text(mail.PASSWORD)

        def ask(address):
            call = new_method_call(DBusAddress(PATH, NAME, f"{NAME}.Auth"), "RequestPasswordReset",
                                   "s", (address,))
            start = time.perf_counter()
            reply = bus.send_and_get_reply(call)
            seconds = time.perf_counter() - start
            assert reply.header.message_type == MessageType.method_return, reply.body
            if address == known:
                server.receive()
            time.sleep(0.07)
            return seconds

        samples = measure.interleave({"known": lambda: ask(known), "unknown": lambda: ask("x" + known[1:])},
                                     ROUNDS)
    measure.print_latencies(samples, "unknown")
    print(f"{ROUNDS} rounds, interleaved. Each known address got its mail.")
