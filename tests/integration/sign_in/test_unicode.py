"""A password or an address is the same however its accents are spelt."""

import unicodedata

import pytest

from harness.bus import refused
from peers.libcrypt import crypt

from .app import PASSWORD, outcome

COMPOSED = "Käse-Brötchen-47-quill"
DECOMPOSED = unicodedata.normalize("NFD", COMPOSED)
MIXED = "Ka\u0308se-Brötchen-47-quill"
SPELLINGS = [COMPOSED, DECOMPOSED, MIXED]


def signing_in(app, spellings, name="alice"):
    return [spelling for spelling in spellings if outcome(app.login, name, spelling) == "ok"]


def store_as_typed(service, password):
    """As a release that did not normalise would have, or another system."""
    service.daemon.sql(f"UPDATE users SET password_hash = '{crypt(password, '$6$saltsalt')}'")


@pytest.mark.parametrize("given", SPELLINGS)
def test_a_password_works_in_every_spelling_and_without_its_accents_in_none(service, app, pam, given):
    service.admin("SetUser", "alice", password=given)
    assert signing_in(app, [*SPELLINGS, "Kase-Brotchen-47-quill"]) == SPELLINGS
    assert pam.admits(DECOMPOSED, options="password")


@pytest.mark.parametrize("stored, typed", [(DECOMPOSED, DECOMPOSED), (DECOMPOSED, COMPOSED), (MIXED, MIXED),
                                           (COMPOSED, DECOMPOSED)])
def test_a_hash_of_the_bytes_that_were_typed_goes_on_working(service, app, stored, typed):
    store_as_typed(service, stored)
    app.login(password=typed)
    assert service.stored_hash().startswith("$argon2id$") and signing_in(app, SPELLINGS) == SPELLINGS


def test_a_wrong_password_is_one_failure_however_many_spellings_it_has(service, app):
    assert outcome(app.login, password=MIXED) == "InvalidCredentials"
    assert service.daemon.sql("SELECT failures FROM users") == [(1,)]


def test_the_history_knows_a_password_in_its_other_spelling(service, app):
    store_as_typed(service, DECOMPOSED)
    with refused("PasswordRejected", "last 5"):
        service.admin("SetUser", "alice", password=COMPOSED)
    with refused("PasswordRejected", "last 5"):
        app.change_password(app.login(password=COMPOSED)["access_token"], COMPOSED, DECOMPOSED)


def test_characters_that_only_look_alike_stay_apart(service, app):
    with_ligature = "\ufb01sh-Mosaic-47²-quill"
    service.admin("SetUser", "alice", password=with_ligature)
    assert signing_in(app, ["fish-Mosaic-472-quill", with_ligature]) == [with_ligature]


def test_the_longest_password_fits_when_normalising_triples_it(service, app):
    longest = "tundra-Mosaic-47" + "\U0001d160" * 252
    assert len(longest.encode()) == 1024
    service.admin("SetUser", "alice", password=longest)
    assert signing_in(app, [longest[:-1], longest]) == [longest]


@pytest.mark.parametrize("first, second", [
    ("jörg@example.org", "jo\u0308rg@example.org"), ("JO\u0308RG@example.org", "jörg@example.org"),
    ("a@bücher.example", "a@BU\u0308CHER.example"), ("\u212bke@example.org", "a\u030ake@example.org"),
    ("J\u030cx@example.org", "\u01f0x@example.org")])
def test_an_address_registers_once_and_signs_in_by_either_spelling(service, app, first, second):
    assert service.app().register(first)["email"] == first
    with refused("EmailTaken"):
        service.app().register(second)
    assert app.login(second, PASSWORD)["name"] == first


def test_addresses_that_differ_by_more_than_spelling_are_two(service):
    addresses = ["jörg@example.org", "jorg@example.org", "straße@example.org", "strasse@example.org"]
    assert [service.app().register(address)["name"] for address in addresses] == addresses
