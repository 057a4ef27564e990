"""A daemon with an empty store, so that what a trial finds there is its own."""

from contextlib import closing, contextmanager

from drivers import daemon

from .doors import Bus

NO_LIMITS = "[limits]\nfailures = 0\nrefresh_failures = 0\ncalls = 0\nrecorded_refusals = 0\n" \
            "refreshes_per_session = 0\nrefreshes_per_user = 0\n" \
            "mail_requests = 0\nmails_per_address = 0\n"
CHEAP_HASHES = "[passwords]\nhash_memory_mib = 1\nhash_passes = 1\nlockout_failures = 0\n"


@contextmanager
def fresh_daemon(config):
    """Yields a connection to the bus."""
    with daemon.store_set_aside(), daemon.configured(config), closing(Bus()) as bus:
        daemon.wait_for_bus_name()
        yield bus
