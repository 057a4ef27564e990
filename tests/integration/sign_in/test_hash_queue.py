"""Only so many passwords wait to be hashed, and tokens wait for none of them."""

import pytest

from harness.accounts import ALICE, BOB
from harness.programs import needs_root

from .app import PASSWORD

QUEUE = 4
FULL = ("Unavailable", "too many requests are waiting: try again")


@pytest.fixture(autouse=True)
def short_queue(service):
    service.configure(passwords={"hash_threads": 1, "hash_queue": QUEUE})


def hasher_held_up(service):
    """A login needs the store's write lock before it lets go of its thread, so the queue cannot drain."""
    return service.daemon.store_locked()


def flood(app, count, **options):
    for _ in range(count):
        app.send("Login", "alice", PASSWORD, **options)


def refusals_among(app, count):
    """Of so many replies, those that found the queue full."""
    return [app.receive() for _ in range(count)].count(FULL)


def test_past_the_queue_callers_are_refused_while_the_rest_still_wait(service):
    app, surplus = service.app(), 6
    with hasher_held_up(service):
        for number in range(1 + QUEUE + surplus):
            flood(app, 1, address=f"192.0.2.{number}")
        assert refusals_among(app, surplus) == surplus
    # One more was refused if the thread had not yet taken the first.
    assert refusals_among(app, 1 + QUEUE) <= 1
    app.login()


@needs_root
def test_one_origin_fills_half_of_the_queue_and_delays_no_verify(service, app):
    token, greedy, modest = app.login()["access_token"], service.app(BOB), service.app(ALICE)
    with hasher_held_up(service):
        flood(greedy, 10)
        assert refusals_among(greedy, 7) == 7
        flood(modest, 1)
        app.verify(token)
    assert modest.receive()[0] == "ok"
    assert refusals_among(greedy, 3) <= 1
