"""A confined session stays among those of its audience."""

import pytest

from .app import outcome

NOTES = {"audience": "notes", "confined": True}


def listed(app, grant):
    return {session["session_id"] for session in app.sessions(grant["access_token"])}


def ids(*grants):
    return {grant["session_id"] for grant in grants}


@pytest.fixture
def others(service, app):
    return [app.login(audience="wiki"), app.login(), service.issue()]


def test_it_lists_only_its_audience_also_after_a_refresh(app, others):
    loose = app.login(audience="notes")
    confined = app.refresh(app.login(**NOTES)["refresh_token"])
    assert listed(app, confined) == ids(confined, loose)
    assert listed(app, loose) == ids(confined, loose, *others)


def test_it_ends_only_its_audience(service, app, others):
    first, second, third = (app.login(**NOTES) for _ in range(3))
    assert {outcome(app.revoke_session, third["access_token"], other["session_id"]) for other in others} == {
        "SessionNotFound"}
    app.revoke_session(third["access_token"], first["session_id"])
    assert service.daemon.session_ids() == ids(second, third, *others)
    app.revoke_sessions(third["access_token"], True)
    assert service.daemon.session_ids() == ids(third, *others)
    app.revoke_sessions(third["access_token"], False)
    assert service.daemon.session_ids() == ids(*others)


def test_it_evicts_only_its_audience_and_takes_no_room_from_others(service, app, others):
    notes = [app.login(**NOTES) for _ in range(7)]
    assert service.daemon.session_ids() == ids(*notes[2:], *others)
    wiki = [app.login(audience="wiki") for _ in range(4)]
    assert service.daemon.session_ids() == ids(*notes[2:], *others[1:], *wiki)


def test_a_password_change_ends_all_and_leaves_it_confined(service, app, others):
    successor = app.change_password(app.login(**NOTES)["access_token"])
    assert service.daemon.session_ids() == ids(successor)
    service.issue()
    assert listed(app, successor) == ids(successor)


def test_the_configuration_makes_it_the_default(service, app, others):
    service.configure(sign_in={"confined": "yes"})
    by_default, loose = app.login(audience="notes"), app.login(audience="mail", confined=False)
    host = app.login()
    assert service.session(by_default)["confined"] and listed(app, by_default) == ids(by_default)
    assert listed(app, loose) == ids(by_default, loose, host, *others)
    assert listed(app, host) == ids(host, *others[1:])
